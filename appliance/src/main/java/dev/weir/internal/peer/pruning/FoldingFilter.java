package dev.weir.internal.peer.pruning;

import dev.weir.FormatException;
import dev.weir.internal.FixedHashes;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * A Bloom filter whose size is a power of two. Its halves can be laid over each other to give the filter of half the
 * size, so a node keeps one large filter and sends what its addresses need, without reading its store again.
 */
final class FoldingFilter {
    static final int MIN_BYTES = 1 << 10;
    static final int MAX_BYTES = 1 << 22;

    private static final int HASHES = 4;
    /** A half that is this full claims one absent key in 600. */
    private static final double FOLDED_FILL = 0.2;

    private final long[] words;
    private long ones;

    FoldingFilter(int bytes) {
        this(new long[bytes / Long.BYTES]);
    }

    private FoldingFilter(long[] words) {
        this.words = words;
        for (long word : words) {
            ones += Long.bitCount(word);
        }
    }

    /** Returns whether the filter changed. */
    boolean add(long key) {
        long before = ones;
        for (int i = 0; i < HASHES; i++) {
            int bit = position(key, i);
            ones += (~words[bit >>> 6] >>> bit) & 1;
            words[bit >>> 6] |= 1L << bit;
        }
        return ones != before;
    }

    boolean mayHold(long key) {
        for (int i = 0; i < HASHES; i++) {
            int bit = position(key, i);
            if ((words[bit >>> 6] & (1L << bit)) == 0) {
                return false;
            }
        }
        return true;
    }

    /** Nodes of different releases must agree on this. */
    private int position(long key, int hash) {
        return (int) FixedHashes.draw(key, hash) & (words.length * Long.SIZE - 1);
    }

    int bytes() {
        return words.length * Long.BYTES;
    }

    /** The share of its bits that are set. */
    double fill() {
        return (double) ones / words.length / Long.SIZE;
    }

    /** A copy that is as small as stays accurate, and in any case within a limit. */
    FoldingFilter folded(int maxBytes) {
        FoldingFilter copy = this;
        while (copy.bytes() > MIN_BYTES) {
            FoldingFilter half = copy.half();
            if (copy.bytes() <= maxBytes && half.fill() > FOLDED_FILL) {
                break;
            }
            copy = half;
        }
        return copy.words.length == words.length ? new FoldingFilter(words.clone()) : copy;
    }

    private FoldingFilter half() {
        long[] half = new long[words.length / 2];
        for (int i = 0; i < half.length; i++) {
            half[i] = words[i] | words[half.length + i];
        }
        return new FoldingFilter(half);
    }

    void write(DataOutput out) throws IOException {
        out.writeInt(bytes());
        for (long word : words) {
            out.writeLong(word);
        }
    }

    static FoldingFilter read(DataInput in, int maxBytes) throws IOException {
        int bytes = in.readInt();
        if (bytes < MIN_BYTES || bytes > maxBytes || Integer.bitCount(bytes) != 1) {
            throw new FormatException("it sent a filter of " + bytes + " bytes");
        }
        long[] words = new long[bytes / Long.BYTES];
        for (int i = 0; i < words.length; i++) {
            words[i] = in.readLong();
        }
        return new FoldingFilter(words);
    }
}
