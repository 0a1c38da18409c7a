package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import dev.weir.internal.sketches.SortedKeys;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * A set as an approximate reconciliation tree (ART). With a peer's {@link TreeSummary} it finds the keys that the peer
 * lacks, in time that follows their number and not the size of the set. That beats a {@link BloomFilter} below about 1%
 * of differences, if the tree is kept between searches. One tree serves every peer and seed.
 *
 * <p>It has the paper's five improvements: hashed keys, wider branching, correction levels, separate filters for leaves
 * and internal nodes, and explicit top levels. It takes 20 to 24 bytes a key off the heap, and one thread at a time.
 */
public final class ReconciliationTree {
    private static final int PATHS_SAMPLED = 1024;

    private SortedKeys keys = SortedKeys.EMPTY;
    private OffHeapLongs added = new OffHeapLongs(16);
    private int addedCount;

    /** An empty tree, which grows as keys are added. */
    public ReconciliationTree() {}

    /** Keys are merged in at the next search or summary, in one pass over the tree. Repeats are ignored. */
    public void add(long key) {
        if (addedCount == added.length()) {
            if (addedCount > Math.max(keys.size, 1 << 20)) {
                settle();
            } else {
                added = added.resized(2L * addedCount);
            }
        }
        added.set(addedCount++, key);
    }

    private void settle() {
        if (addedCount > 0) {
            keys = keys.with(added, addedCount);
            added = new OffHeapLongs(16);
            addedCount = 0;
        }
    }

    /** How many different keys were added. */
    public int size() {
        settle();
        return keys.size;
    }

    /** The message for a peer. Use a new seed each time, or the same keys stay hidden. */
    public TreeSummary summarize(TreeShape shape, long seed) {
        int size = size();
        Counter counter = new Counter(keys, shape.branching(), shape.explicitLevels());
        counter.walk();
        double leafBits = shape.leafBits() * size;
        double explicitBits =
                (double) TreeSummary.EXPLICIT_BITS * TreeShape.nodes(shape.branching(), shape.explicitLevels());
        BloomShape internal =
                BloomShape.ofBits(counter.internalNodes, shape.totalBits() * size - leafBits - explicitBits);
        TreeSummary summary = new TreeSummary(
                seed,
                shape.branching(),
                shape.explicitLevels(),
                new BloomFilter(internal, TreeSummary.otherSeed(seed)),
                new BloomFilter(BloomShape.ofBits(size, leafBits), seed));
        new Writer(keys, summary).walk();
        for (int place = 0; place < size; place++) {
            summary.leaves.add(keys.value(place, place + 1));
        }
        return summary;
    }

    /**
     * Gives keys of this set that the summarised one certainly lacks. A branch is given up after {@code correction} + 1
     * matches in a row; 2 is a good level, and each further one finds a few more keys at a few times the work.
     *
     * @return the number of nodes visited
     */
    public long forEachMissing(TreeSummary other, int correction, LongConsumer missing) {
        settle();
        Search search = new Search(keys, other, checked(correction), missing);
        search.walk();
        return search.visited;
    }

    private static int checked(int correction) {
        return (int) Arguments.range("the correction level", correction, 0, Long.SIZE);
    }

    /** The share of the keys that the other set lacks which {@link #forEachMissing} is expected to overlook. */
    public double shareOverlooked(TreeSummary other, int correction) {
        int paths = Math.min(size(), PATHS_SAMPLED);
        double falseMatch = other.internal.errorRate();
        double[] runs = new double[checked(correction) + 1];
        double reached = 0;
        for (int path = 0; path < paths; path++) {
            // The chance of being on the path still, after each number of matches in a row.
            Arrays.fill(runs, 0);
            runs[0] = 1;
            for (int left = filteredAncestors((int) ((long) path * keys.size / paths), other); left > 0; left--) {
                double all = Arrays.stream(runs).sum();
                for (int run = correction; run > 0; run--) {
                    runs[run] = runs[run - 1] * falseMatch;
                }
                runs[0] = all * (1 - falseMatch);
            }
            reached += Arrays.stream(runs).sum() / paths;
        }
        double pastExplicit = 1 - other.explicitLevels * Math.scalb(1.0, -TreeSummary.EXPLICIT_BITS);
        return paths == 0 ? 0 : 1 - reached * pastExplicit * (1 - other.leaves.errorRate());
    }

    private int filteredAncestors(int place, TreeSummary other) {
        int[] count = {0};
        new TreeWalk(keys, other.branching, other.explicitLevels) {
            @Override
            boolean explicit(int node, int from, int to) {
                return from <= place && place < to;
            }

            @Override
            void filtered(int from, int to, int state) {
                if (from <= place && place < to && to - from > 1) {
                    count[0]++;
                    children(from, to, 0);
                }
            }
        }.walk();
        return count[0];
    }

    private static final class Counter extends TreeWalk {
        long internalNodes;

        Counter(SortedKeys keys, int branching, int explicitLevels) {
            super(keys, branching, explicitLevels);
        }

        @Override
        boolean explicit(int node, int from, int to) {
            return true;
        }

        @Override
        void filtered(int from, int to, int state) {
            if (to - from > 1) {
                internalNodes++;
                children(from, to, 0);
            }
        }
    }

    private static final class Writer extends TreeWalk {
        private final TreeSummary summary;

        Writer(SortedKeys keys, TreeSummary summary) {
            super(keys, summary.branching, summary.explicitLevels);
            this.summary = summary;
        }

        @Override
        boolean explicit(int node, int from, int to) {
            summary.setExplicit(node, keys.value(from, to));
            return true;
        }

        @Override
        void filtered(int from, int to, int state) {
            if (to - from > 1) {
                summary.internal.add(keys.value(from, to));
                children(from, to, 0);
            }
        }
    }

    private static final class Search extends TreeWalk {
        private final TreeSummary other;
        private final int correction;
        private final LongConsumer missing;
        long visited;

        Search(SortedKeys keys, TreeSummary other, int correction, LongConsumer missing) {
            super(keys, other.branching, other.explicitLevels);
            this.other = other;
            this.correction = correction;
            this.missing = missing;
        }

        @Override
        boolean explicit(int node, int from, int to) {
            visited++;
            return from < to && !other.matchesExplicit(node, keys.value(from, to));
        }

        @Override
        void filtered(int from, int to, int matchesAbove) {
            visited++;
            long value = keys.value(from, to);
            if (to - from == 1) {
                if (!other.leaves.mightContain(value)) {
                    missing.accept(keys.key(from));
                }
                return;
            }
            int matches = other.internal.mightContain(value) ? matchesAbove + 1 : 0;
            if (matches <= correction) {
                children(from, to, matches);
            }
        }
    }
}
