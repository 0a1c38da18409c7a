package dev.weir;

/**
 * A figure with its 95% interval. When the figure is exact, all three numbers are equal.
 *
 * @param estimate the best single value
 * @param low the lower end of the interval
 * @param high the upper end of the interval
 */
public record Estimate(double estimate, double low, double high) {
    /** Refuses an estimate that lies outside its interval, or is NaN. */
    public Estimate {
        if (!(low <= estimate && estimate <= high)) {
            throw new IllegalArgumentException(estimate + " is not within " + low + " to " + high);
        }
    }

    /** A figure that was counted, so that its interval has no width. */
    public static Estimate exactly(double value) {
        return new Estimate(value, value, value);
    }

    /** Whether the interval has no width. */
    public boolean isExact() {
        return low == high;
    }

    /** Whether a value lies in the interval, ends included. */
    public boolean covers(double value) {
        return low <= value && value <= high;
    }

    /**
     * The figure as it should be shown: moved into bounds that are certain, with its interval still around it. The
     * result is biased, so add figures up first.
     */
    public Estimate clamped(double atLeast, double atMost) {
        double moved = Math.max(atLeast, Math.min(estimate, atMost));
        double shift = moved - estimate;
        double from = Math.min(low, low + shift);
        double to = Math.max(high, high + shift);
        return new Estimate(moved, Math.min(moved, Math.max(from, atLeast)), Math.max(moved, Math.min(to, atMost)));
    }

    /** Narrows the interval by bounds that are certain. The estimate stays, so that it is still unbiased. */
    public Estimate within(double atLeast, double atMost) {
        double from = Math.min(Math.max(low, atLeast), atMost);
        double to = Math.max(Math.min(high, atMost), atLeast);
        return new Estimate(estimate, Math.min(from, estimate), Math.max(to, estimate));
    }
}
