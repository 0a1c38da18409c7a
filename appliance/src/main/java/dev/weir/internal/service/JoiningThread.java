package dev.weir.internal.service;

import dev.weir.internal.join.Joiner;
import dev.weir.internal.log.Log;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Retention;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The thread that joins windows, in the time that storing them leaves. */
final class JoiningThread {
    private static final long SECOND = 1_000_000_000L;
    private static final long RETRY_NANOS = 20 * SECOND;

    /** A round with nothing to do still lists the store, which may take this share of the time. */
    private static final int ROUNDS_APART = 20;

    private static final int STOP_TRIES = 50;

    private final Joiner joiner;
    private final LongSupplier stored;
    private final BooleanSupplier busy;
    private final Consumer<String> log;
    private volatile boolean stopping;
    private @Nullable Thread thread;

    /** {@code stored} counts the windows that are stored and released, and {@code busy} makes each join wait. */
    JoiningThread(
            DataFolder data,
            Catalog catalog,
            Retention retention,
            LongSupplier stored,
            BooleanSupplier busy,
            Consumer<String> log) {
        this.stored = stored;
        this.busy = busy;
        this.log = log;
        joiner = new Joiner(data, catalog, retention, this::giveWay);
    }

    /** A live source has the cores first. */
    synchronized void start(boolean live) {
        if (!stopping) {
            thread = new Thread(() -> run(live), "weir-joiner");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private void giveWay(String step) {
        while (step.startsWith("write") && !stopping && busy.getAsBoolean()) {
            LockSupport.parkNanos(SECOND / 10);
        }
    }

    private void run(boolean live) {
        long seen = -1;
        if (live) {
            LowPriority.enter();
        }
        boolean failing = false;
        while (!stopping) {
            long count = stored.getAsLong();
            long pause = SECOND / 2;
            if (count != seen) {
                long start = System.nanoTime();
                try {
                    joiner.catchUp();
                    seen = count;
                    failing = false;
                    pause = Math.max(pause, Math.min(2 * SECOND, ROUNDS_APART * (System.nanoTime() - start)));
                } catch (IOException | RuntimeException e) {
                    if (!failing && !stopping) {
                        Log.trace(e);
                        log.accept("windows cannot be joined for now, and stay as they are: " + e.getMessage());
                    }
                    failing = true;
                    pause = RETRY_NANOS;
                }
            }
            LockSupport.parkNanos(pause);
        }
    }

    /** Breaks off a join that is being written. */
    synchronized void stop() {
        stopping = true;
        try {
            for (int i = 0; i < STOP_TRIES && thread != null && thread.isAlive(); i++) {
                joiner.stop();
                LockSupport.unpark(thread);
                thread.join(20);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
