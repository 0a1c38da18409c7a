package dev.weir.internal.peer.query;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the long answers of a node in nameless temporary files until they are fetched, so that a slow reader holds
 * neither a thread nor the store. Any thread may call.
 */
final class Spools implements Closeable {
    static final int PART_BYTES = 1 << 20;

    private static final long MAX_BYTES = 1L << 30;
    private static final int MAX_KEPT = 32;
    private static final int IDLE_MINUTES = 5;

    /** The rows of one answer. The first part stays in memory. */
    final class Spool extends OutputStream {
        private final ByteArrayOutputStream first = new ByteArrayOutputStream();
        private @Nullable FileChannel rest;
        private long restBytes;
        private long uses;

        @Override
        public void write(int oneByte) throws IOException {
            write(new byte[] {(byte) oneByte}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            if (rest == null && first.size() + length <= PART_BYTES) {
                first.write(bytes, offset, length);
                return;
            }
            restBytes += length;
            if (allBytes.addAndGet(length) > MAX_BYTES) {
                throw new IOException("its answers are over 1 GiB; give --top, a filter or a shorter range");
            }
            if (rest == null) {
                rest = FileChannel.open(
                        Files.createTempFile("weir-answer", ""),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
            }
            for (ByteBuffer left = ByteBuffer.wrap(bytes, offset, length); left.hasRemaining(); ) {
                rest.write(left);
            }
        }

        byte[] firstPart() {
            return first.toByteArray();
        }

        long length() {
            return first.size() + restBytes;
        }

        @Override
        public void close() {
            allBytes.addAndGet(-restBytes);
            restBytes = 0;
            try {
                if (rest != null) {
                    rest.close();
                }
            } catch (IOException nothingIsLost) {
                // The file has no name, and nobody will read it.
            }
        }
    }

    private final AtomicLong allBytes = new AtomicLong();
    private final Map<Long, Spool> kept = new LinkedHashMap<>(16, 0.75f, true);

    /** It starts anywhere, so that a handle from before a restart finds nothing. */
    private long lastHandle = new SplittableRandom().nextLong(Long.MAX_VALUE / 2);

    Spool begin() {
        return new Spool();
    }

    /** Takes over a whole answer, and returns its handle. */
    synchronized long keep(Spool spool) {
        if (spool.rest == null) {
            return 0;
        }
        if (kept.size() == MAX_KEPT) {
            drop(kept.keySet().iterator().next());
        }
        kept.put(++lastHandle, spool);
        dropIfIdle(lastHandle, spool.uses);
        return lastHandle;
    }

    synchronized byte[] part(long handle, long offset) throws IOException {
        Spool spool = kept.get(handle);
        if (spool == null || spool.rest == null || offset < spool.first.size() || offset >= spool.length()) {
            throw new IOException("it no longer has the rest of its answer");
        }
        ByteBuffer part = ByteBuffer.allocate((int) Math.min(PART_BYTES, spool.length() - offset));
        while (part.hasRemaining()) {
            if (spool.rest.read(part, offset - spool.first.size() + part.position()) < 0) {
                throw new IOException("its temporary file is cut short");
            }
        }
        if (offset + part.capacity() == spool.length()) {
            drop(handle);
        } else {
            dropIfIdle(handle, ++spool.uses);
        }
        return part.array();
    }

    private void dropIfIdle(long handle, long uses) {
        CompletableFuture.delayedExecutor(IDLE_MINUTES, TimeUnit.MINUTES, Runnable::run)
                .execute(() -> dropIfUnused(handle, uses));
    }

    private synchronized void dropIfUnused(long handle, long uses) {
        Spool spool = kept.get(handle);
        if (spool != null && spool.uses == uses) {
            drop(handle);
        }
    }

    private void drop(long handle) {
        Objects.requireNonNull(kept.remove(handle)).close();
    }

    @Override
    public synchronized void close() {
        List.copyOf(kept.keySet()).forEach(this::drop);
    }
}
