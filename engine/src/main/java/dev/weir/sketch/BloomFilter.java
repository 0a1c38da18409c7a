package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/**
 * A set that may claim a key which it does not have, and never denies one that it has. A wrong claim repeats as long as
 * the seed does, so use a new seed for each exchange. A sparse filter is compressed in its stored form.
 */
public final class BloomFilter extends Sketch {
    private static final int WORDS_PER_BLOCK = BloomShape.BLOCK_BITS / Long.SIZE;
    private static final int BITS_PER_DRAW = 7;

    private final BloomShape shape;
    private final int residue;
    private final int modulus;
    private final OffHeapLongs words;
    private boolean compresses = true;

    /** An empty filter for all keys. Filters can be joined when they have the same shape and seed. */
    public BloomFilter(BloomShape shape, long seed) {
        this(shape, seed, 0, 1);
    }

    /**
     * A filter for one residue class, about 1/{@code modulus} of all keys. It ignores the others, and takes them to be
     * present. The classes do not depend on the seed, so a large set can be sent as one small filter after another.
     */
    public BloomFilter(BloomShape shape, long seed, int residue, int modulus) {
        super(seed);
        this.shape = shape;
        this.modulus = (int) Arguments.range("the modulus", modulus, 1, Integer.MAX_VALUE);
        this.residue = (int) Arguments.range("the residue", residue, 0, modulus - 1);
        this.words = new OffHeapLongs(shape.bits() / Long.SIZE);
    }

    /** Its bits, number of hashes and layout. */
    public BloomShape shape() {
        return shape;
    }

    /** Whether a key is in this filter's residue class. */
    public boolean covers(long key) {
        return modulus == 1 || Math.floorMod(FixedHashes.draw(key, 0), modulus) == residue;
    }

    /** Makes {@link #mightContain} true for a key, for good. To remove keys, use a {@link CountingBloomFilter}. */
    public void add(long key) {
        if (covers(key)) {
            long hash = hash(key);
            for (int i = 0; i < shape.hashes(); i++) {
                set(shape.position(hash, i));
            }
        }
    }

    void set(long position) {
        int word = (int) (position >>> 6);
        words.set(word, words.get(word) | (1L << position));
    }

    /** False only for a key that was certainly not added. */
    public boolean mightContain(long key) {
        long hash = hash(key);
        return !covers(key) || (shape.blocked() ? inBlock(hash) : anywhere(hash));
    }

    /** {@link BloomShape#position} unrolled. It has no early exit, as the line is in the cache and branches mislead. */
    private boolean inBlock(long hash) {
        int block = (int) FixedHashes.below(hash, words.length() / WORDS_PER_BLOCK) * WORDS_PER_BLOCK;
        int left = shape.hashes();
        long clear = words.clearInLine(block, FixedHashes.draw(hash, 0), left);
        for (int draw = 1; (left -= BITS_PER_DRAW) > 0; draw++) {
            clear |= words.clearInLine(block, FixedHashes.draw(hash, draw), left);
        }
        return clear == 0;
    }

    private boolean anywhere(long hash) {
        for (int i = 0; i < shape.hashes(); i++) {
            long position = shape.position(hash, i);
            if ((words.get((int) (position >>> 6)) & (1L << position)) == 0) {
                return false;
            }
        }
        return true;
    }

    /** Makes this the filter of the union. */
    public void addAll(BloomFilter other) {
        requireSameSeed(other);
        if (!shape.equals(other.shape) || residue != other.residue || modulus != other.modulus) {
            throw new IllegalArgumentException("the filters have different shapes or residue classes");
        }
        for (int i = 0; i < words.length(); i++) {
            words.set(i, words.get(i) | other.words.get(i));
        }
    }

    /** The share of absent keys that {@link #mightContain} claims, from the bits that are set now. */
    public double errorRate() {
        int step = shape.blocked() ? WORDS_PER_BLOCK : words.length();
        double sum = 0;
        for (int from = 0; from < words.length(); from += step) {
            long ones = 0;
            for (int i = from; i < from + step; i++) {
                ones += Long.bitCount(words.get(i));
            }
            sum += Math.pow((double) ones / step / Long.SIZE, shape.hashes());
        }
        return (sum * step / words.length() + (modulus - 1)) / modulus;
    }

    /**
     * The same format as {@link #toBytes()}, with the bits as they are. That is longer for a filter that is less than
     * about two fifths full, but is read many times as fast.
     */
    public byte[] toUncompressedBytes() {
        BloomFilter copy = new BloomFilter(shape, seed(), residue, modulus);
        copy.addAll(this);
        copy.compresses = false;
        return copy.toBytes();
    }

    @Override
    int maxStoredBytes() {
        return 14 + SparseBits.maxBytes(words);
    }

    @Override
    void write(ByteBuffer out) {
        shape.write(out);
        out.putInt(residue).putInt(modulus);
        if (compresses) {
            SparseBits.write(words, out);
        } else {
            SparseBits.writePlain(words, out);
        }
    }

    static BloomFilter read(ByteBuffer in, long seed, long maxBytes) {
        BloomShape shape = BloomShape.read(in);
        Arguments.range("the bytes of a filter", shape.bits() / Byte.SIZE, 0, maxBytes);
        BloomFilter filter = new BloomFilter(shape, seed, in.getInt(), in.getInt());
        SparseBits.read(in, filter.words);
        return filter;
    }
}
