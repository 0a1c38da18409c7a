package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/**
 * An approximate reconciliation tree as it is sent: its top levels as short values, and a Bloom filter each for the
 * other internal nodes and for the leaves. A {@link ReconciliationTree} makes one and searches with one. It is
 * immutable.
 */
public final class TreeSummary extends Sketch {
    static final int EXPLICIT_BITS = 16;

    final int branching;
    final int explicitLevels;
    final BloomFilter internal;
    final BloomFilter leaves;

    /** Breadth first, four to a word. */
    private final OffHeapLongs explicit;

    TreeSummary(long seed, int branching, int explicitLevels, BloomFilter internal, BloomFilter leaves) {
        super(seed);
        this.branching = branching;
        this.explicitLevels = explicitLevels;
        this.internal = internal;
        this.leaves = leaves;
        this.explicit = new OffHeapLongs((TreeShape.nodes(branching, explicitLevels) + 3) / 4);
        Arguments.range(
                "the bytes of a tree",
                8L * explicit.length()
                        + (internal.shape().bits() + leaves.shape().bits()) / 8,
                0,
                MAX_BYTES);
    }

    /** The seed of the internal nodes' filter. */
    static long otherSeed(long seed) {
        return FixedHashes.draw(seed, 0);
    }

    void setExplicit(int node, long value) {
        explicit.add(node / 4, (hash(value) & 0xFFFF) << (EXPLICIT_BITS * (node % 4)));
    }

    boolean matchesExplicit(int node, long value) {
        return (char) (explicit.get(node / 4) >>> (EXPLICIT_BITS * (node % 4))) == (char) hash(value);
    }

    @Override
    int maxStoredBytes() {
        return 2 + internal.maxStoredBytes() + leaves.maxStoredBytes() + explicit.length() * Long.BYTES;
    }

    @Override
    void write(ByteBuffer out) {
        internal.write(out.put((byte) branching).put((byte) explicitLevels));
        leaves.write(out);
        explicit.write(out);
    }

    static TreeSummary read(ByteBuffer in, long seed, int maxBytes) {
        TreeShape shape = new TreeShape(in.get(), in.get(), 1, 1);
        BloomFilter internal = BloomFilter.read(in, otherSeed(seed), maxBytes);
        BloomFilter leaves =
                BloomFilter.read(in, seed, maxBytes - internal.shape().bits() / Byte.SIZE);
        TreeSummary summary = new TreeSummary(seed, shape.branching(), shape.explicitLevels(), internal, leaves);
        summary.explicit.read(in);
        return summary;
    }
}
