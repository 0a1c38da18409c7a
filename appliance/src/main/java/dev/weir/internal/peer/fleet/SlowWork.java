package dev.weir.internal.peer.fleet;

import java.io.IOException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs the answers that read the disk, a few at once. Some more wait, and the rest are told that the node is busy. */
public final class SlowWork implements AutoCloseable {
    static final String BUSY = "it is busy";

    private static final int THREADS = 3;
    private static final int MAX_WAITING = 64;

    private final ThreadPoolExecutor threads = new ThreadPoolExecutor(
            THREADS, THREADS, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MAX_WAITING), Network.daemons("weir-work"));

    /** The message of whatever the work throws goes to the caller. */
    public CompletableFuture<Body> submit(Callable<Body> work) {
        CompletableFuture<Body> result = new CompletableFuture<>();
        try {
            threads.execute(() -> {
                try {
                    result.complete(work.call());
                } catch (Exception | OutOfMemoryError | LinkageError e) {
                    result.completeExceptionally(e);
                }
            });
        } catch (RejectedExecutionException full) {
            result.completeExceptionally(new IOException(BUSY));
        }
        return result;
    }

    @Override
    public void close() {
        Network.stop(threads);
    }
}
