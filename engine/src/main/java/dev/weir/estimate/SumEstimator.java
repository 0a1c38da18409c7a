package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.Arguments;
import java.util.function.LongToDoubleFunction;

/**
 * An unbiased sum over all flows, sampled or not, of any function f of a flow's size, from the records of a meter whose
 * probability may vary. With d = f(R) - f(R - 1) and f(0) = 0, a record adds f(R - 1) + d/q to the sum and
 * (1 - q) d^2 / q^2 to its variance. For one thread.
 */
public final class SumEstimator {
    private static final double Z_95 = 1.96;

    private double sum;
    private double variance;

    /** Starts from a sum of 0, with no variance. */
    public SumEstimator() {}

    /** Adds a record to a sum of {@code f} over flow sizes. {@code f} is not asked about size 0. */
    public void add(FlowRecord flow, LongToDoubleFunction f) {
        long residual = flow.residualPackets();
        double before = residual == 1 ? 0 : f.applyAsDouble(residual - 1);
        add(before, f.applyAsDouble(residual) - before, flow.samplingProbability());
    }

    /** Adds a record to a sum of bytes: of a conversation, those of both directions, as its size counts both. */
    public void addBytes(FlowRecord flow) {
        sum += flow.estimatedBytes() + flow.estimatedReverseBytes();
        variance += variance(flow.firstPacketBytes(), flow.samplingProbability());
    }

    void add(double before, double step, double q) {
        sum += before + step / q;
        variance += variance(step, q);
    }

    /** Adds 1 for a record whose coin made no difference to it. */
    void addCertain() {
        sum++;
    }

    /** Adds what a record is worth to a count, which is 1 unless it also stands for others. */
    void addWeight(double weight) {
        sum += weight;
        variance += weight * (weight - 1);
    }

    static double variance(double step, double q) {
        return (1 - q) * step * step / (q * q);
    }

    /** The unbiased estimate from the records that were added so far. */
    public double sum() {
        return sum;
    }

    /** An unbiased estimate of the variance of {@link #sum()}. */
    public double variance() {
        return variance;
    }

    /**
     * The sum with its 95% interval.
     *
     * @param lowestProbability the lowest that the meter reached
     * @param largestStep the most that one packet can change f: 1 for a count, the largest packet for bytes
     */
    public Estimate estimate(double lowestProbability, double largestStep) {
        return interval(sum, variance, lowestProbability, largestStep);
    }

    /**
     * The interval for a sum and a variance that were added up elsewhere. It is padded by the weight of two records,
     * because with few records the variance is often estimated as far too small, or as 0. If anything was sampled it
     * allows for at least one packet, since none is missed in part.
     */
    public static Estimate interval(double sum, double variance, double lowestProbability, double largestStep) {
        double weight = (1 - Arguments.probability(lowestProbability)) / lowestProbability * largestStep;
        double margin = Math.max(margin(variance + 4 * weight * weight), lowestProbability < 1 ? largestStep : 0);
        return new Estimate(sum, sum - margin, sum + margin);
    }

    static double margin(double variance) {
        return Z_95 * Math.sqrt(variance);
    }
}
