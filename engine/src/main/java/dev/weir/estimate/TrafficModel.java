package dev.weir.estimate;

import static dev.weir.estimate.Estimators.missedChance;
import static dev.weir.estimate.Estimators.sampledChance;

import dev.weir.internal.Arguments;
import org.hipparchus.special.Erf;

/**
 * What sampling at a fixed probability does to a population of flows. A variance is that of the estimate for one flow
 * drawn from the population, about that flow's true value; multiply it by the number of flows.
 *
 * @param sizes the flows' true sizes in packets
 * @param p the chance that a packet admits a flow which is not yet in the table
 */
public record TrafficModel(SizeDistribution sizes, double p) {
    /** Refuses a probability that is not above 0 and at most 1. */
    public TrafficModel {
        Arguments.probability(p);
    }

    /** The share of flows that get a record (121). */
    public double sampledShare() {
        return sizes.expect(size -> sampledChance(size, p));
    }

    /** The share of records that count exactly {@code residual} packets, for fewer than 4,096 (122). */
    public double residualShare(int residual) {
        return recordChance(residual) / sampledShare();
    }

    private double recordChance(int residual) {
        return sizes.expect(size -> size < residual ? 0 : p * missedChance(size - residual, p));
    }

    /** The variance of {@link Estimators#flowCount}. */
    public double flowCountVariance() {
        return SumEstimator.variance(1, p) * recordChance(1);
    }

    /** The variance of {@link Estimators#flowsOfSize}. It replaces (156), which does not hold. */
    public double flowsOfSizeVariance(int size) {
        return SumEstimator.variance(1, p) * (recordChance(size) + recordChance(size + 1));
    }

    /** The variance of the sum of {@link Estimators#summableFlowSize}. */
    public double packetCountVariance() {
        return SumEstimator.variance(1, p) * sampledShare();
    }

    /**
     * The mean number of entries in the table: (173), corrected for the timeout. At p = 1 it is (172).
     *
     * @param packetGap seconds between the packets of a flow
     * @param idleTimeout seconds that an entry stays after its last packet
     */
    public double meanEntries(double flowsPerSecond, double packetGap, double idleTimeout) {
        double sampled = sampledShare();
        double counted = sizes.mean() - (1 - p) / p * sampled;
        return flowsPerSecond * (packetGap * Math.max(0, counted - sampled) + idleTimeout * sampled);
    }

    /**
     * How many records pin one value of {@link #residualShare} to within a relative error (163). It bounds that share,
     * and not the share of flows of that size.
     */
    public static double recordsNeeded(double residualShare, double relativeError, double confidence) {
        double z = Math.sqrt(2) * Erf.erfInv(Arguments.probability(confidence));
        double ratio = z / Arguments.positive("the error", relativeError);
        return (1 - Arguments.probability(residualShare)) / residualShare * ratio * ratio;
    }
}
