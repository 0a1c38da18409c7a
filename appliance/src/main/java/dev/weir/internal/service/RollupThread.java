package dev.weir.internal.service;

import dev.weir.internal.log.Log;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.RollupMaker;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The thread that rolls up and deletes the windows that retention has given up. */
final class RollupThread implements AutoCloseable {
    private static final long MILLI = 1_000_000;
    private static final long RETRY_NANOS = 10_000 * MILLI;

    /** Each round writes an hour's rollup anew, so windows gather for this many times as long as the last one took. */
    private static final int ROUNDS_APART = 10;

    private static final String FAULT = "making rollups";

    private final Retention retention;
    private final Faults faults;
    private final Database database = Database.forStreaming();
    private final Thread thread = new Thread(this::run, "weir-rollups");
    private volatile boolean stopping;
    private volatile boolean awaited;

    RollupThread(DataFolder data, WindowSource windows, Retention retention, Faults faults, long seed) {
        this.retention = retention;
        this.faults = faults;
        retention.rollUpInto(new Rollups(data, windows, new RollupMaker(database, RollupMaker.RECORDS, seed)));
        thread.setDaemon(true);
    }

    void start() {
        thread.start();
    }

    private void run() {
        try {
            makeRounds();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void makeRounds() throws InterruptedException {
        long next = System.nanoTime();
        for (retention.awaitWork(); !stopping; retention.awaitWork()) {
            long start = System.nanoTime();
            if (start - next >= 0 || (!retention.isFailing() && isUrgent())) {
                next = start
                        + (round() ? Math.min(RETRY_NANOS, ROUNDS_APART * (System.nanoTime() - start)) : RETRY_NANOS);
            } else {
                LockSupport.parkNanos(retention.isFailing() ? next - start : 50 * MILLI);
            }
        }
    }

    private boolean isUrgent() {
        return awaited || retention.isTooLarge();
    }

    private boolean round() {
        try {
            retention.catchUp(() -> stopping);
            faults.set(Faults.Part.STORE, FAULT, null);
            return true;
        } catch (IOException | RuntimeException e) {
            if (!stopping) {
                Log.trace(e);
                faults.set(Faults.Part.STORE, FAULT, "old windows cannot be rolled up: " + e.getMessage());
            }
            return false;
        }
    }

    /** Returns once nothing is left to do, or it cannot be done. */
    void await(BooleanSupplier stop) {
        awaited = true;
        LockSupport.unpark(thread);
        while (retention.hasWork() && !retention.isFailing() && !stop.getAsBoolean()) {
            LockSupport.parkNanos(2 * MILLI);
        }
        awaited = false;
    }

    /** Breaks off a rollup that is being made. */
    @Override
    public void close() throws IOException {
        stopping = true;
        retention.stopWaiting();
        try {
            for (int tries = 0; tries < 250 && thread.isAlive(); tries++) {
                database.interrupt();
                LockSupport.unpark(thread);
                thread.join(20);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        database.close();
    }
}
