package dev.weir.internal.service;

import java.util.ArrayList;
import java.util.List;

/**
 * How long a collected window is, by its age. The last 32 have the usual length. Before those they grow by steps, up to
 * a day, so that under a hundred windows reach back over any flow. Times are nanoseconds since 1970.
 */
final class WindowLadder {
    /** The windows of the usual length that are always in reach. They hold a flow of 30 minutes, by default. */
    static final int USUAL = 32;

    private static final long SECOND = 1_000_000_000L;
    private static final int DAY = 86_400;
    /** Lengths that fit a time axis. */
    private static final int[] ROUND = {10, 60, 600, 3600, 21_600, DAY};

    private final long[] lengths;
    /** The earliest time of each step, which is an edge of the next step's windows. */
    private final long[] reaches;

    WindowLadder(int seconds) {
        List<Integer> steps = new ArrayList<>(List.of(seconds));
        for (int next = after(seconds); next <= DAY; next = after(next)) {
            steps.add(next);
        }
        lengths = steps.stream().mapToLong(length -> length * SECOND).toArray();
        reaches = new long[lengths.length];
    }

    private static int after(int length) {
        for (int round : ROUND) {
            if (round % length == 0 && round >= 4 * length && round <= 12 * length) {
                return round;
            }
        }
        return 8 * length;
    }

    void moveTo(long now) {
        long reach = now;
        for (int step = 0; step < lengths.length; step++) {
            boolean isTop = step == lengths.length - 1;
            int windows = step == 0 ? USUAL : isTop ? 8 : 2;
            long grid = lengths[isTop ? step : step + 1];
            reach = Math.max(0, Math.min(reach, now - windows * lengths[step])) / grid * grid;
            reaches[step] = reach;
        }
    }

    /** The earliest time that any step reaches. */
    long earliest() {
        return reaches[reaches.length - 1];
    }

    /** The length of the window for a time, which is the longest for one before the earliest. */
    long lengthAt(long time) {
        int step = 0;
        while (step < lengths.length - 1 && time < reaches[step]) {
            step++;
        }
        return lengths[step];
    }

    /** Whether this is a window that the ladder gives at the moment. */
    boolean has(long start, long length) {
        return start >= earliest() && lengthAt(start) == length;
    }
}
