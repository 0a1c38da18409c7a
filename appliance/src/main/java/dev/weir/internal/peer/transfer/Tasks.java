package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Network;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs work on other threads, whose failures are those of reading and writing. */
final class Tasks {
    private Tasks() {}

    /** Runs tasks, so many at a time. The first failure, or an interrupt, stops the rest. */
    static void runAll(List<? extends Callable<?>> tasks, int threads) throws IOException {
        ExecutorService pool = Executors.newFixedThreadPool(threads, Network.daemons("weir-copy"));
        try {
            List<Future<?>> running = new ArrayList<>();
            tasks.forEach(task -> running.add(pool.submit(task)));
            for (Future<?> task : running) {
                Network.await(task);
            }
        } finally {
            stop(pool);
        }
    }

    /** A pool that needs no closing, as its threads end when they have nothing to do. */
    static Executor idlingPool(int threads, String name) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads, threads, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), Network.daemons(name));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    /** Interrupts a pool's threads and waits for them, so that none writes afterwards. */
    static void stop(ExecutorService pool) {
        pool.shutdownNow();
        boolean interrupted = Thread.interrupted();
        try {
            pool.awaitTermination(10, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
