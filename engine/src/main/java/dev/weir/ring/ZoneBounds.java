package dev.weir.ring;

import dev.weir.internal.Arguments;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.hipparchus.special.Gamma;

/**
 * The paper's bounds on a ring of n members that only joined, with its errors corrected. Loads are a zone's size over
 * the mean, and {@code failure} is the chance that a bound does not hold: the paper's n^-c.
 */
public final class ZoneBounds {
    /** The product of 1/(1 - 2^-j), where the paper's (15) has e. */
    private static final double LEVEL_FACTOR = 3.462746619455064;

    /**
     * Either end fails with the given chance.
     *
     * @param low the value is at least this
     * @param high the value is at most this
     */
    public record Range(double low, double high) {}

    private final double members;
    private final double failure;
    private final double logOdds;

    /** Bounds for a ring of two or more members, each of which fails with a chance between 0 and 1. */
    public ZoneBounds(long members, double failure) {
        this.members = (double) Arguments.range("the number of members", members, 2, Long.MAX_VALUE);
        if (!(failure > 0 && failure < 1)) {
            throw new IllegalArgumentException("the chance of failure must be between 0 and 1, not " + failure);
        }
        this.failure = failure;
        logOdds = Math.log(this.members) - Math.log(failure);
    }

    /** The largest load under random splits (5). */
    public Range randomSplitLargest() {
        return new Range(Math.log(members) - Math.log(-Math.log(failure)), logOdds);
    }

    /** The inverse of the smallest load under random splits (7). */
    public Range randomSplitInverseSmallest() {
        return new Range(members / -Math.log(failure), members / failure);
    }

    /** The chance that centre splits have halved every zone more than {@code depth} times (15). */
    public double chanceOfDepthOver(int depth) {
        double zones = Math.pow(2, depth);
        return Math.exp(-LEVEL_FACTOR * zones * Math.exp(-members / zones));
    }

    /** At least how often centre splits have halved the largest zone (19). */
    public int centreSplitLeastDepth() {
        return (int) Math.floor(log2(members / lambert(Math.log(LEVEL_FACTOR) + logOdds))) + 1;
    }

    /** The smallest zone has nearly always been halved this often, or once or twice more (20). */
    public int centreSplitHeight() {
        return (int) Math.floor(log2(members) + Math.sqrt(2 * log2(members)) - 1.5);
    }

    /** The largest load that no number of samples can beat (22). */
    public double bestByHalving() {
        return members / Math.scalb(1.0, Math.getExponent(members));
    }

    /** The largest load with random samples: (26) and (27), solved exactly. */
    public double randomSamplesLargest(int samples) {
        return lambert(2.0 * checked(samples) + logOdds) / samples;
    }

    /** A looser bound on the same, which is safe without the term that the paper leaves open (39). */
    public double randomSamplesLargestAtMost(int samples) {
        return 2 + logOdds / checked(samples);
    }

    /** The largest load with evenly spaced samples, (49) and (50). It can fail twice as often as it should. */
    public double evenSamplesLargest(int samples) {
        if (checked(samples) <= 2) {
            return samples == 1 ? lambert(1 + logOdds) : logOdds / 2 + 1;
        }
        // The lower branch of W: q - ln q is minus the logarithm of its argument's size.
        double level = Math.log(samples - 2.0) + (logOdds - Gamma.logGamma(samples)) / (samples - 2);
        return 1 + (samples - 2) * fixedPoint(q -> Math.max(1, level + Math.log(q))) / samples;
    }

    /** A looser bound on the same, which does not fail in practice, (53) and (54). */
    public double evenSamplesLargestAtMost(int samples) {
        double ratio = logOdds / checked(samples);
        return 2 + ratio + fixedPoint(eta -> Math.log(1 + eta + ratio));
    }

    private static int checked(int samples) {
        return (int) Arguments.range("the number of samples", samples, 1, Integer.MAX_VALUE);
    }

    /** W(e^x), for which e^x itself would overflow. */
    private static double lambert(double x) {
        return fixedPoint(w -> w * (1 + x - Math.log(w)) / (1 + w));
    }

    private static double fixedPoint(DoubleUnaryOperator step) {
        return DoubleStream.iterate(1, step).skip(1000).findFirst().orElseThrow();
    }

    private static double log2(double x) {
        return Math.log(x) / Math.log(2);
    }
}
