package dev.weir.perf.system;

import java.io.IOException;

/** Finds the highest rate that a meter holds without loss, in few trials, as each takes many seconds. */
final class RateSearch {
    /** More than any sender reaches. */
    static final long UNLIMITED = 100_000_000;

    private static final int MOST_TRIALS = 5;
    private static final double CLOSE_ENOUGH = 1.26;

    /**
     * @param reached the packets a second that were sent
     * @param lost the packets a second that were not counted
     */
    record Trial(long reached, double lost) {}

    interface Meter {
        Trial tryRate(long packetsPerSecond) throws IOException, InterruptedException;
    }

    /**
     * @param held 0 if every trial lost packets
     * @param failed the lowest rate that lost packets, or {@link #UNLIMITED} if the sender is the limit
     */
    record Bounds(long held, long failed) {}

    private RateSearch() {}

    static Bounds of(Meter meter) throws IOException, InterruptedException {
        long held = 0;
        long failed = UNLIMITED;
        long rate = UNLIMITED;
        for (int trials = 0; trials < MOST_TRIALS; trials++) {
            Trial trial = meter.tryRate(rate);
            if (trial.lost == 0) {
                held = Math.max(held, trial.reached);
            } else {
                failed = Math.min(failed, trial.reached);
            }
            if (failed == UNLIMITED || (double) failed <= CLOSE_ENOUGH * (double) held) {
                break;
            }
            // Until a rate holds, what got through is the best guess, unless the overload made the meter collapse.
            double through = Math.max((double) trial.reached - trial.lost, (double) failed / 4);
            rate = (long)
                    (held == 0
                            ? Math.min(0.9 * through, 0.8 * (double) failed)
                            : Math.min(Math.sqrt((double) held * (double) failed), 1.25 * (double) held));
        }
        return new Bounds(held, failed);
    }
}
