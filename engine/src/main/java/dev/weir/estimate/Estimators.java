package dev.weir.estimate;

import static dev.weir.internal.Arguments.probability;
import static dev.weir.internal.Arguments.size;

/** D-RIDE's estimators for a fixed admission probability. For a varying one, use {@link SumEstimator}. */
public final class Estimators {
    private Estimators() {}

    /**
     * The size of one flow from its R counted packets: R - 1 + (1 - (1 - p)^R) / p (138). It is unbiased given that the
     * flow was sampled. Never sum it: it leaves out the flows that were missed, which at p = 0.01 can be 40% of the
     * packets.
     */
    public static double flowSize(long residual, double p) {
        return (double) (size(residual) - 1) + sampledChance((double) residual, probability(p)) / p;
    }

    /**
     * The size to use in sums, from a flow's R counted packets: R - 1 + 1/p (132). It overstates any one sampled flow,
     * by exactly enough to make up for the missed ones.
     */
    public static double summableFlowSize(long residual, double p) {
        return (double) (size(residual) - 1) + 1 / probability(p);
    }

    /** With at least 95% confidence, no more of a flow's packets than this passed before it was admitted. */
    public static long mostPacketsMissed(double p) {
        return (long) Math.floor(Math.log(0.05) / Math.log1p(-probability(p)));
    }

    /** The number of flows, from the number of records and of those with one packet (170). It is unbiased. */
    public static double flowCount(long records, long recordsOfOne, double p) {
        return (double) records + (1 - probability(p)) * (double) recordsOfOne / p;
    }

    /**
     * The number of flows of size i, from the records with i and with i + 1 packets (171). It is unbiased, and may be
     * negative.
     */
    public static double flowsOfSize(long recordsOfSize, long recordsOfNextSize, double p) {
        return ((double) recordsOfSize - (1 - probability(p)) * (double) recordsOfNextSize) / p;
    }

    /**
     * The share of flows of size i: {@link #flowsOfSize} over {@link #flowCount} (154). It is unbiased only in the
     * limit.
     */
    public static double shareOfSize(
            long recordsOfSize, long recordsOfNextSize, long records, long recordsOfOne, double p) {
        return flowsOfSize(recordsOfSize, recordsOfNextSize, p) / flowCount(records, recordsOfOne, p);
    }

    /** 1 - s^packets, without cancellation. */
    static double sampledChance(double packets, double p) {
        return -Math.expm1(packets * Math.log1p(-p));
    }

    /** s^packets, where 0^0 is 1. */
    static double missedChance(double packets, double p) {
        return packets == 0 ? 1 : Math.exp(packets * Math.log1p(-p));
    }
}
