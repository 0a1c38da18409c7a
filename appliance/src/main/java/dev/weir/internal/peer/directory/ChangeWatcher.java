package dev.weir.internal.peer.directory;

import java.nio.file.NoSuchFileException;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Looks at something again and again on a thread of its own, and passes on each change. */
final class ChangeWatcher<T> implements Runnable {
    private static final long LEAST_MILLIS = 500;
    /** Looking takes at most one part in so many of the time. */
    private static final int IDLE_FACTOR = 20;

    private static final long MOST_MILLIS = 30_000;

    private final Callable<T> look;
    private final Consumer<T> changed;
    private final Consumer<String> warnings;
    private @Nullable T last;
    private String lastTrouble = "";

    private ChangeWatcher(Callable<T> look, Consumer<T> changed, Consumer<String> warnings) {
        this.look = look;
        this.changed = changed;
        this.warnings = warnings;
    }

    /** It takes one of the threads, until that is interrupted. */
    static <T> void start(Executor threads, Callable<T> look, Consumer<T> changed, Consumer<String> warnings) {
        threads.execute(new ChangeWatcher<>(look, changed, warnings));
    }

    @Override
    public void run() {
        // A first look is slow while classes load, so the faster of the last two sets the pause.
        for (long before = 0; !Thread.currentThread().isInterrupted(); ) {
            long start = System.nanoTime();
            lookOnce();
            long took = System.nanoTime() - start;
            long pause = TimeUnit.NANOSECONDS.toMillis(Math.min(before, took)) * IDLE_FACTOR;
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(Math.min(MOST_MILLIS, Math.max(LEAST_MILLIS, pause))));
            before = took;
        }
    }

    private void lookOnce() {
        try {
            T now = look.call();
            lastTrouble = "";
            if (!now.equals(last)) {
                last = now;
                changed.accept(now);
            }
        } catch (Exception e) {
            String trouble =
                    e instanceof NoSuchFileException ? e.getMessage() + ": has gone" : String.valueOf(e.getMessage());
            if (!trouble.equals(lastTrouble) && !Thread.currentThread().isInterrupted()) {
                warnings.accept(trouble + "; what was read before stays in use");
            }
            lastTrouble = trouble;
        }
    }
}
