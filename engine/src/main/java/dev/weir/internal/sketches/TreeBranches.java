package dev.weir.internal.sketches;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.util.function.LongConsumer;

/**
 * A {@code ReconciliationTree} at one moment, for two sides that can talk back and forth. They compare the values of
 * branches, and go down only where those differ. That finds the differences both ways, in bytes and time that follow
 * their number, where a {@code TreeSummary} or a {@code BloomFilter} takes a byte or so for every key of the set.
 *
 * <p>At depth d there are 2<sup>d</sup> branches, and branch b has the children 2b and 2b + 1. It is immutable, so any
 * thread may read it.
 */
public final class TreeBranches {
    /** The deepest level that can be asked for. The root is at 0. */
    public static final int MAX_DEPTH = 30;

    private final SortedKeys keys;

    private TreeBranches(SortedKeys keys) {
        this.keys = keys;
    }

    /** The tree of some keys, which may repeat. */
    public static TreeBranches of(long... keys) {
        return new TreeBranches(SortedKeys.EMPTY).changed(new long[0], keys);
    }

    /** The tree with some keys taken out and then some put in. Only those are sorted, not the whole set. */
    public TreeBranches changed(long[] removed, long[] added) {
        OffHeapLongs words = new OffHeapLongs(added.length);
        for (int i = 0; i < added.length; i++) {
            words.set(i, added[i]);
        }
        SortedKeys rest = removed.length == 0 ? keys : keys.without(removed);
        return new TreeBranches(added.length == 0 ? rest : rest.with(words, added.length));
    }

    /** A hash of a branch's keys. It is 0 for none, and the XOR of the values of the branch's children. */
    public long value(int depth, int branch) {
        check(depth, branch);
        return keys.value(keys.startOfPrefix(branch, depth), keys.startOfPrefix(branch + 1L, depth));
    }

    /** Gives the keys that lie under a branch, in the order of their hashes. */
    public void forEachKey(int depth, int branch, LongConsumer each) {
        check(depth, branch);
        int end = keys.startOfPrefix(branch + 1L, depth);
        for (int place = keys.startOfPrefix(branch, depth); place < end; place++) {
            each.accept(keys.key(place));
        }
    }

    private static void check(int depth, int branch) {
        Arguments.range("the depth", depth, 0, MAX_DEPTH);
        Arguments.range("the branch", branch, 0, (1 << depth) - 1);
    }
}
