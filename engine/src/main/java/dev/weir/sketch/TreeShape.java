package dev.weir.sketch;

import dev.weir.internal.Arguments;

/**
 * How a {@link TreeSummary} spends its bits.
 *
 * @param branching 2, 4, 8 or 16
 * @param explicitLevels how many levels from the root down are sent as 16-bit values, in place of filter bits
 * @param leafBits the size of the leaves' filter, per key
 * @param totalBits the size of everything, per key; what is left goes to the internal nodes' filter
 */
public record TreeShape(int branching, int explicitLevels, double leafBits, double totalBits) {
    /** An explicit node should stand for this many keys or more, or its 16 bits cost too much. */
    private static final int KEYS_PER_EXPLICIT_NODE = 48;

    private static final int MAX_EXPLICIT_BITS = 22;

    /** Refuses a shape that cannot be built. {@link #hybrid} chooses a good one. */
    public TreeShape {
        if (Integer.bitCount(branching) != 1 || branching < 2 || branching > 16) {
            throw new IllegalArgumentException("the branching must be 2, 4, 8 or 16, not " + branching);
        }
        Arguments.range("the explicit levels", explicitLevels, 0, 1 + MAX_EXPLICIT_BITS / stride(branching));
        if (!(leafBits > 0 && leafBits <= totalBits)) {
            throw new IllegalArgumentException(
                    "the leaves need above 0 and at most all " + totalBits + " bits a key, not " + leafBits);
        }
    }

    /** The paper's hybrid tree, with the split of bits that suits correction level 2. */
    public static TreeShape hybrid(long keys, double bitsPerKey) {
        int levels = 1;
        while (2 * levels <= MAX_EXPLICIT_BITS && keys >> (2 * levels) >= KEYS_PER_EXPLICIT_NODE) {
            levels++;
        }
        return new TreeShape(4, levels, 0.72 * bitsPerKey, bitsPerKey);
    }

    /** The bits of a key that choose a child. */
    static int stride(int branching) {
        return Integer.numberOfTrailingZeros(branching);
    }

    /** The nodes of so many complete levels. */
    static int nodes(int branching, int levels) {
        return ((1 << (stride(branching) * levels)) - 1) / (branching - 1);
    }
}
