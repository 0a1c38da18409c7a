package dev.weir.flow;

/** An unbiased estimate of the most that an exact meter would have held at once, in flows or in slots. */
final class PeakFlowsEstimate {
    private double peak;
    private double variance;

    /** Notes what a table holds, and what its sampled flows of one packet stand for besides. */
    void note(double held, double unseen, double unseenVariance) {
        if (held + unseen > peak) {
            peak = held + unseen;
            variance = unseenVariance;
        }
    }

    double peak() {
        return peak;
    }

    /** The peak with a margin for its error, when each flow that was missed may stand for up to {@code weight}. */
    double safePeak(double weight) {
        return peak + 3 * Math.sqrt(variance + 4 * weight * weight);
    }

    void forget() {
        peak = 0;
        variance = 0;
    }
}
