package dev.weir.internal.service;

import dev.weir.internal.index.Indexer;
import dev.weir.internal.log.Log;
import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The thread that makes address filters, at a low priority and in the time that storing windows leaves. */
final class Indexing {
    private static final long SECOND = 1_000_000_000L;
    private static final long RETRY_NANOS = 20 * SECOND;

    /** The filters may take one part in so many of the size that is retained, and no more than the most. */
    private static final int SHARE = 20;

    private static final long MOST_BYTES = 1L << 30;
    private static final int ROUNDS_APART = 10;
    private static final int STOP_TRIES = 100;

    private final DataFolder data;
    private final LongSupplier changes;
    private final BooleanSupplier busy;
    private final Consumer<String> log;
    private volatile long mostBytes;
    private volatile boolean stopping;
    private volatile @Nullable Indexer indexer;
    private @Nullable Thread thread;

    /** The value of {@code changes} differs after files have come or gone, and {@code busy} makes the work wait. */
    Indexing(DataFolder data, LongSupplier changes, BooleanSupplier busy, Consumer<String> log) {
        this.data = data;
        this.changes = changes;
        this.busy = busy;
        this.log = log;
    }

    void limit(long retainedBytes) {
        mostBytes = Math.min(MOST_BYTES, retainedBytes / SHARE);
    }

    synchronized void start() {
        if (!stopping) {
            thread = new Thread(this::run, "weir-filters");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private boolean awaitTurn() {
        while (!stopping && busy.getAsBoolean()) {
            LockSupport.parkNanos(SECOND / 10);
        }
        return !stopping;
    }

    private void run() {
        long seen = -1;
        boolean failing = false;
        for (long pause = SECOND; rest(pause); ) {
            long now = changes.getAsLong();
            pause = SECOND / 2;
            if (now == seen) {
                continue;
            }
            LowPriority.enter();
            long start = System.nanoTime();
            try {
                Indexer own = indexer != null ? indexer : new Indexer(data);
                indexer = own;
                own.catchUp(mostBytes, this::awaitTurn);
                seen = now;
                failing = false;
                pause = Math.max(pause, Math.min(5 * SECOND, ROUNDS_APART * (System.nanoTime() - start)));
            } catch (IOException | RuntimeException e) {
                if (!failing && !stopping) {
                    Log.trace(e);
                    log.accept("address filters cannot be made for now, so searches read more: " + e.getMessage());
                }
                closeIndexer();
                failing = true;
                pause = RETRY_NANOS;
            }
        }
        closeIndexer();
    }

    private boolean rest(long nanos) {
        if (!stopping) {
            LockSupport.parkNanos(nanos);
        }
        return awaitTurn();
    }

    private void closeIndexer() {
        Indexer own = indexer;
        indexer = null;
        try {
            if (own != null) {
                own.close();
            }
        } catch (IOException | RuntimeException recoveredWhenItIsNextOpened) {
            Log.trace(recoveredWhenItIsNextOpened);
        }
    }

    /** Breaks off a filter that is being made. */
    synchronized void stop() {
        stopping = true;
        try {
            for (int i = 0; i < STOP_TRIES && thread != null && thread.isAlive(); i++) {
                Indexer running = indexer;
                if (running != null) {
                    running.interrupt();
                }
                LockSupport.unpark(thread);
                thread.join(20);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
