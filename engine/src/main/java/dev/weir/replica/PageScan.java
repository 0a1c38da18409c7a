package dev.weir.replica;

import dev.weir.internal.FileKinds;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/** Hashes the pages at the start of a file or a stream. */
final class PageScan {
    /** Takes consecutive pages, one batch at a time. */
    interface Sink {
        void add(int firstPage, long[] hashes, int count);
    }

    private static final int MAX_THREADS = 4;
    private static final long BYTES_WORTH_A_THREAD = 8 << 20;

    private PageScan() {}

    /** Opens a file or a block device. */
    static FileChannel open(Path file, OpenOption... options) throws IOException {
        if (Files.isDirectory(file) || FileKinds.isStream(file)) {
            throw new FileSystemException(file.toString(), null, "is neither a file nor a block device");
        }
        return FileChannel.open(file, options);
    }

    /** The threads take chunks in turn, so that a disk still sees reads in order. */
    static void file(FileChannel file, long length, int pageSize, long seed, Sink sink) throws IOException {
        AtomicLong next = new AtomicLong();
        int step = PageBuffer.capacity(pageSize);
        Callable<Boolean> work = () -> {
            try {
                PageBuffer chunk = new PageBuffer(pageSize);
                for (long at = next.getAndAdd(step); at < length; at = next.getAndAdd(step)) {
                    chunk.read(file, at, length);
                    int count = chunk.hash(at, length, seed);
                    synchronized (next) {
                        sink.add((int) (at / pageSize), chunk.hashes, count);
                    }
                }
                return true;
            } finally {
                next.set(length);
            }
        };
        long threads = Math.min(
                1 + length / BYTES_WORTH_A_THREAD,
                Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors()));
        List<FutureTask<Boolean>> tasks = new ArrayList<>(List.of(new FutureTask<>(work)));
        while (tasks.size() < threads) {
            tasks.add(new FutureTask<>(work));
            new Thread(tasks.get(tasks.size() - 1), "weir-pages").start();
        }
        tasks.get(0).run();
        for (FutureTask<Boolean> task : tasks) {
            await(task);
        }
    }

    private static void await(FutureTask<Boolean> task) throws IOException {
        try {
            task.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while reading pages");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        }
    }

    /** Hashes up to {@code hashedLength}, and returns the length of the whole stream. */
    static long stream(InputStream in, long hashedLength, int pageSize, long seed, Sink sink) throws IOException {
        ReadableByteChannel channel = Channels.newChannel(in);
        PageBuffer chunk = new PageBuffer(pageSize);
        long length = 0;
        do {
            long position = length;
            length += chunk.read(channel);
            FileSignature.pagesIn(length, pageSize);
            int count = chunk.hash(position, hashedLength, seed);
            if (count > 0) {
                sink.add((int) (position / pageSize), chunk.hashes, count);
            }
        } while (chunk.bytes.limit() == chunk.bytes.capacity());
        return length;
    }
}
