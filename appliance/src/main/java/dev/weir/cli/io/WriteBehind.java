package dev.weir.cli.io;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Writes full buffers on a thread of its own, as the kernel takes longer to store flows than we take to encode them. A
 * failure comes out of a later write, or at the latest out of {@link #close()}. A short output needs no thread.
 */
final class WriteBehind extends OutputStream {
    private static final int BUFFER_LENGTH = 256 << 10;
    private static final int BUFFERS = 16;

    private final WritableByteChannel channel;
    private final Queue<Future<ByteBuffer>> underWay = new ArrayDeque<>();
    private @Nullable ExecutorService writer;
    private ByteBuffer filling = ByteBuffer.allocateDirect(BUFFER_LENGTH);

    WriteBehind(WritableByteChannel channel) {
        this.channel = channel;
    }

    @Override
    public void write(int b) throws IOException {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            if (!filling.hasRemaining()) {
                handOver();
            }
            int count = Math.min(length - done, filling.remaining());
            filling.put(bytes, offset + done, count);
            done += count;
        }
    }

    private void handOver() throws IOException {
        if (writer == null) {
            writer = Executors.newSingleThreadExecutor(WriteBehind::newThread);
        }
        // A write that failed stays at the head, so every later call fails too and no file has a hole.
        boolean reuse = underWay.size() == BUFFERS
                || (!underWay.isEmpty() && underWay.element().isDone());
        ByteBuffer next = reuse ? awaitOldest() : ByteBuffer.allocateDirect(BUFFER_LENGTH);
        ByteBuffer full = filling;
        Callable<ByteBuffer> write = () -> drain(full);
        underWay.add(writer.submit(write));
        filling = next;
    }

    private static Thread newThread(Runnable work) {
        Thread thread = new Thread(work, "weir-output");
        thread.setDaemon(true);
        return thread;
    }

    private ByteBuffer drain(ByteBuffer buffer) throws IOException {
        buffer.flip();
        while (buffer.hasRemaining()) {
            channel.write(buffer);
        }
        return buffer.clear();
    }

    private ByteBuffer awaitOldest() throws IOException {
        try {
            ByteBuffer empty = underWay.element().get();
            underWay.remove();
            return empty;
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    /** Writes all that is left, and closes the channel. */
    @Override
    public void close() throws IOException {
        try {
            while (!underWay.isEmpty()) {
                awaitOldest();
            }
            drain(filling);
        } finally {
            abandon();
        }
    }

    /** Closes the channel without writing what is left. */
    void abandon() throws IOException {
        if (writer != null) {
            writer.shutdownNow();
        }
        channel.close();
    }
}
