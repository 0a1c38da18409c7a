package dev.weir.estimate;

import dev.weir.internal.Arguments;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;

/** A distribution of flow sizes in packets. Immutable. */
public final class SizeDistribution {
    /** Larger sizes are held in groups about 0.1% wide, each at its mean. */
    static final int UNGROUPED = 4096;

    private static final int GROUPS_PER_DOUBLING = 512;

    private final double[] sizes;
    private final double[] shares;

    SizeDistribution(double[] sizes, double[] weights) {
        double total =
                Arguments.positive("the total weight", Arrays.stream(weights).sum());
        this.sizes = sizes;
        shares = Arrays.stream(weights).map(weight -> weight / total).toArray();
    }

    /** Sizes in proportion to the given weights. */
    public static SizeDistribution of(Map<Long, ? extends Number> weightBySize) {
        Map<Long, Number> sorted = new TreeMap<>(weightBySize);
        return new SizeDistribution(
                sorted.keySet().stream()
                        .mapToDouble(size -> (double) Arguments.size(size))
                        .toArray(),
                sorted.values().stream().mapToDouble(Number::doubleValue).toArray());
    }

    /**
     * Heavy-tailed sizes: P(L &ge; i) = i^-alpha, with larger flows cut to {@code maxSize}. The dissertation prints P(L
     * &gt; i), but its examples follow this form.
     */
    public static SizeDistribution pareto(double alpha, long maxSize) {
        Arguments.positive("alpha", alpha);
        int groups = group(Arguments.size(maxSize)) + 1;
        double[] sizes = new double[groups];
        double[] weights = new double[groups];
        long from = 1;
        for (int i = 0; i < groups; i++) {
            long width = from < UNGROUPED ? 1 : Long.highestOneBit(from) / GROUPS_PER_DOUBLING;
            long last = Math.min(from + (width - 1), maxSize);
            double beyond = last == maxSize ? 0 : Math.pow((double) last + 1, -alpha);
            weights[i] = Math.pow((double) from, -alpha) - beyond;
            // The mean of a group is its first size plus the sum of its tail, which is nearly straight across it.
            double tail = (double) (last - from) * (Math.pow(((double) from + (double) last + 1) / 2, -alpha) - beyond);
            sizes[i] = (double) from + (weights[i] > 0 ? tail / weights[i] : 0);
            from = last + 1;
        }
        return new SizeDistribution(sizes, weights);
    }

    static int group(long size) {
        if (size < UNGROUPED) {
            return (int) size - 1;
        }
        int doublings = Long.numberOfLeadingZeros(UNGROUPED) - Long.numberOfLeadingZeros(size);
        long width = Long.highestOneBit(size) / GROUPS_PER_DOUBLING;
        return UNGROUPED - 1 + (doublings - 1) * GROUPS_PER_DOUBLING + (int) (size / width);
    }

    /** The mean over all flows of a function of their size: E[f(L)]. */
    public double expect(DoubleUnaryOperator f) {
        double sum = 0;
        for (int i = 0; i < sizes.length; i++) {
            if (shares[i] != 0) {
                sum += shares[i] * f.applyAsDouble(sizes[i]);
            }
        }
        return sum;
    }

    /** The average number of packets in a flow. */
    public double mean() {
        return expect(size -> size);
    }

    /** The share of flows that have exactly this many packets, for a size below 4,096. */
    public double share(int size) {
        return expect(candidate -> candidate == size ? 1 : 0);
    }
}
