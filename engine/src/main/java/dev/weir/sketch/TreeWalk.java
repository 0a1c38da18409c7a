package dev.weir.sketch;

import dev.weir.internal.sketches.SortedKeys;

/** A walk from the root: through complete levels whose nodes have fixed numbers, then through the collapsed trie. */
abstract class TreeWalk {
    final SortedKeys keys;

    private final int branching;
    private final int stride;
    private final int explicitLevels;

    TreeWalk(SortedKeys keys, int branching, int explicitLevels) {
        this.keys = keys;
        this.branching = branching;
        this.stride = TreeShape.stride(branching);
        this.explicitLevels = explicitLevels;
    }

    /** Visits a node of the top levels, which may be empty, and returns whether to go below it. */
    abstract boolean explicit(int node, int from, int to);

    /** Visits a lower node or a leaf. It calls {@link #children} to go below it. */
    abstract void filtered(int from, int to, int state);

    final void walk() {
        if (explicitLevels > 0) {
            top(0, 0, 0, keys.size);
        } else if (keys.size > 0) {
            filtered(0, keys.size, 0);
        }
    }

    private void top(int depth, int prefix, int from, int to) {
        if (!explicit(TreeShape.nodes(branching, depth) + prefix, from, to)) {
            return;
        }
        if (depth + 1 < explicitLevels) {
            for (int child = prefix * branching, start = from; child < (prefix + 1) * branching; child++) {
                int end = keys.endOfPrefix(child, (depth + 1) * stride, start, to);
                top(depth + 1, child, start, end);
                start = end;
            }
        } else if (to - from == 1) {
            filtered(from, to, 0);
        } else if (to > from) {
            children(from, to, 0);
        }
    }

    final void children(int from, int to, int state) {
        int bits = keys.childBits(from, to, stride);
        for (int start = from; start < to; ) {
            int end = keys.childEnd(start, to, bits);
            filtered(start, end, state);
            start = end;
        }
    }
}
