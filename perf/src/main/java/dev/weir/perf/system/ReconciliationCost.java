package dev.weir.perf.system;

import dev.weir.internal.sketches.TreeBranches;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/** Finds a set's new keys by going down two kept trees, and by a Bloom filter: the two ways that sync chooses from. */
final class ReconciliationCost {
    private static final int KEYS = 1 << 17;
    /** As in sync: four keys to a leaf, and four levels to a step. */
    private static final int LEAF_DEPTH = 15;

    private static final int LEVELS = 4;
    private static final int ROUNDS = 31;

    private ReconciliationCost() {}

    static void run() {
        long[] keys = new SplittableRandom(1).longs(KEYS).toArray();
        TreeBranches node = TreeBranches.of(keys);
        Figures.header("New keys of " + Figures.count(KEYS), "Trees: ms", "bytes", "Filter: ms", "bytes");
        boolean treesWinUnderOnePercent = true;
        for (int added : new int[] {13, 131, 655, 1311, 3932, 13_107}) {
            long[] old = LongStream.of(keys).skip(added).toArray();
            TreeBranches client = TreeBranches.of(old);
            LongSupplier byTrees = () -> walk(node, client, 0, 0);
            LongSupplier byFilter = () -> filter(keys, old);
            double trees = millis(byTrees);
            double filter = millis(byFilter);
            treesWinUnderOnePercent &= added > KEYS / 100 || trees < filter;
            Figures.row(
                    Figures.fixed(100.0 * added / KEYS, 2) + "%",
                    Figures.fixed(trees, 2),
                    Figures.count(byTrees.getAsLong()),
                    Figures.fixed(filter, 2),
                    Figures.count(byFilter.getAsLong()));
        }
        System.out.println();
        Verdicts.state(treesWinUnderOnePercent, "under 1% of differences, kept trees are faster than the filter");
    }

    /** Returns the bytes that the node would send below a branch that differs. */
    private static long walk(TreeBranches node, TreeBranches client, int depth, int branch) {
        long[] bytes = {0};
        if (depth == LEAF_DEPTH) {
            node.forEachKey(depth, branch, key -> bytes[0] += Long.BYTES + Integer.BYTES);
            return bytes[0];
        }
        int levels = (LEAF_DEPTH - depth - 1) % LEVELS + 1;
        for (int below = branch << levels; below < (branch + 1) << levels; below++) {
            boolean differs = node.value(depth + levels, below) != client.value(depth + levels, below);
            bytes[0] += Integer.BYTES + (differs ? walk(node, client, depth + levels, below) : 0);
        }
        return bytes[0];
    }

    /** Returns the bytes of the filter, and of the positions that it gives. */
    private static long filter(long[] node, long[] client) {
        BloomFilter filter = new BloomFilter(BloomShape.ofBits(client.length, 8.0 * client.length), 1);
        LongStream.of(client).forEach(filter::add);
        return client.length
                + Short.BYTES
                        * LongStream.of(node)
                                .filter(key -> !filter.mightContain(key))
                                .count();
    }

    private static double millis(LongSupplier search) {
        List<Double> times = new ArrayList<>();
        for (int round = 0; round < ROUNDS; round++) {
            long start = System.nanoTime();
            if (search.getAsLong() > 0) {
                times.add((double) (System.nanoTime() - start) / 1e6);
            }
        }
        return Figures.median(times);
    }
}
