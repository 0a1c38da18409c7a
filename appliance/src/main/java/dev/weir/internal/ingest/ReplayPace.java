package dev.weir.internal.ingest;

import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;

/** Holds a replay to a multiple of its own speed. For one thread. */
final class ReplayPace {
    static final long TICK_NANOS = 100_000_000;

    private static final long SHORTEST_WAIT = 1_000_000;

    private final double speed;
    private final LongConsumer waiting;
    // A time of the input, and when it was played.
    private long anchorTime = -1;
    private long anchorWall;
    private long previousTime;

    /** {@code waiting} is told the replay's time about ten times a second of a wait. */
    ReplayPace(double speed, LongConsumer waiting) {
        this.speed = speed;
        this.waiting = waiting;
    }

    /** Waits for a time's turn, and returns the time up to which no further wait is worth it. */
    long await(long time) {
        if (anchorTime < 0 || isLeap(time)) {
            anchorTime = time;
            anchorWall = System.nanoTime();
        }
        previousTime = time;
        while (true) {
            long played = anchorTime + (long) ((double) (System.nanoTime() - anchorWall) * speed);
            long wait = (long) ((double) (time - played) / speed);
            if (wait < SHORTEST_WAIT) {
                return played + (long) (SHORTEST_WAIT * speed);
            }
            waiting.accept(played);
            LockSupport.parkNanos(Math.min(wait, TICK_NANOS));
        }
    }

    /** Moves on to a time without a wait, if it is before {@code due} and no leap. */
    boolean passes(long time, long due) {
        if (time >= due || isLeap(time)) {
            return false;
        }
        previousTime = time;
        return true;
    }

    /** A silence or a step back that is not waited for. */
    private boolean isLeap(long time) {
        return Math.abs(time - previousTime) > WildTimes.LEAP;
    }
}
