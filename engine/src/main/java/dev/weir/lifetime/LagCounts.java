package dev.weir.lifetime;

import dev.weir.internal.FixedHashes;
import java.util.Arrays;
import org.agrona.collections.Long2LongHashMap;

/**
 * Counts by lag, in polls from 1. Stays are dealt into clusters, so that a jackknife can leave out all that a stay
 * gave at once.
 */
final class LagCounts {
    static final int CLUSTERS = 64;

    /** Differences between neighbouring lags, so that a range costs two updates. */
    private final Long2LongHashMap steps = new Long2LongHashMap(Long.MIN_VALUE);

    static int cluster(long member) {
        return (int) (FixedHashes.mix(member) >>> 1 & (CLUSTERS - 1));
    }

    /** Counts one at each lag of a range, ends included. */
    void add(int cluster, int from, int to) {
        step(cluster, from, 1);
        step(cluster, to + 1, -1);
    }

    private void step(int cluster, int lag, int by) {
        if (lag <= Lifetimes.MAX_HORIZON + 1) {
            long key = (long) lag * CLUSTERS + cluster;
            steps.put(key, steps.getOrDefault(key, 0) + by);
        }
    }

    /** A row for each cluster, and then one of their sums. Lag j is at index j - 1. */
    double[][] rows(int lags) {
        double[][] rows = new double[CLUSTERS + 1][lags];
        steps.forEachLong((key, by) -> {
            if (key / CLUSTERS <= lags) {
                rows[(int) (key % CLUSTERS)][(int) (key / CLUSTERS) - 1] += (double) by;
                rows[CLUSTERS][(int) (key / CLUSTERS) - 1] += (double) by;
            }
        });
        for (double[] row : rows) {
            Arrays.parallelPrefix(row, Double::sum);
        }
        return rows;
    }
}
