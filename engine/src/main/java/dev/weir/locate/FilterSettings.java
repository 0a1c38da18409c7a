package dev.weir.locate;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;

/**
 * What all the nodes of an overlay must agree on.
 *
 * @param bits the width of each level
 * @param hashes how many bits a key sets, from 1 to 16
 * @param depth how many hops a filter sees, and a query may take
 * @param updates the routes along which changes spread
 */
public record FilterSettings(int bits, int hashes, int depth, Updates updates) {
    /** The widest that one level of a filter can be. */
    public static final int MAX_BITS = 1 << 19;
    /** The most hops that a filter can see. */
    public static final int MAX_DEPTH = 8;

    /** How changes spread. The paper's own rules lose documents; these two do not. */
    public enum Updates {
        /** Along every walk that does not turn straight back. A node keeps two filters for each link and level. */
        UNFILTERED,
        /** Along one shortest path from each origin: fewer messages and bits, for a filter kept for each origin. */
        BEST_ROUTE
    }

    /** Refuses a width, a number of hashes or a depth that is out of range. */
    public FilterSettings {
        Arguments.range("the bits of a filter", bits, 1, MAX_BITS);
        Arguments.range("the number of hashes", hashes, 1, 16);
        Arguments.range("the depth", depth, 1, MAX_DEPTH);
    }

    /** A key's bit number {@code index}, the same in every release. */
    public int position(long key, int index) {
        return (int) FixedHashes.below(FixedHashes.draw(FixedHashes.mix(key), index), bits);
    }

    int words() {
        return (bits + Long.SIZE - 1) / Long.SIZE;
    }

    /** All of it in a number, to tell a neighbour. */
    int code() {
        return (bits << 11) | (hashes << 6) | (depth << 1) | (updates == Updates.BEST_ROUTE ? 1 : 0);
    }
}
