package dev.weir.internal.ingest;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Gives a replay's reading a thread of its own, as a pipe can block for ever. */
final class ReplayThread {
    /** Unwinds the reader. */
    static final class Enough extends RuntimeException {
        Enough() {
            super(null, null, false, false);
        }
    }

    private ReplayThread() {}

    /** Ticks about ten times a second until the reading ends. Returns null if {@code stop} says so first. */
    static <T> @Nullable T read(Callable<T> input, Runnable tick, BooleanSupplier stop) throws IOException {
        FutureTask<T> reading = new FutureTask<>(input);
        Thread thread = new Thread(reading, "weir-replay");
        thread.setDaemon(true);
        thread.start();
        try {
            while (!stop.getAsBoolean()) {
                try {
                    return reading.get(ReplayPace.TICK_NANOS, TimeUnit.NANOSECONDS);
                } catch (TimeoutException stillReading) {
                    tick.run();
                }
            }
            return null;
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw cause instanceof IOException io ? io : new IOException(cause.toString(), cause);
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
        }
    }
}
