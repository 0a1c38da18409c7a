package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/**
 * A Bloom filter with a four-bit counter for each bit, so that keys can be removed. A counter that reaches 15 stays
 * there, which can leave a wrong claim but never a wrong denial.
 */
public final class CountingBloomFilter extends Sketch {
    private static final int FULL = 15;
    private static final int PER_WORD = 16;

    private final BloomShape shape;
    private final OffHeapLongs counters;

    /** An empty filter, which takes four times the memory of a {@link BloomFilter} of that shape. */
    public CountingBloomFilter(BloomShape shape, long seed) {
        super(seed);
        this.shape = shape;
        this.counters =
                new OffHeapLongs(Arguments.range("the number of counters", shape.bits(), 0, 2L * MAX_BYTES) / PER_WORD);
    }

    /** Each call needs its own {@link #remove}. */
    public void add(long key) {
        change(key, 1);
    }

    /** Removes a key that was added. Removing one that merely seems present could hide others. */
    public void remove(long key) {
        if (!mightContain(key)) {
            throw new IllegalArgumentException("key " + key + " is not in the filter");
        }
        change(key, -1);
    }

    private void change(long key, long step) {
        long hash = hash(key);
        for (int i = 0; i < shape.hashes(); i++) {
            long position = shape.position(hash, i);
            if (count(position) != FULL && count(position) + step >= 0) {
                counters.add((int) (position / PER_WORD), step << (4 * position));
            }
        }
    }

    private long count(long position) {
        return (counters.get((int) (position / PER_WORD)) >>> (4 * position)) & FULL;
    }

    /** False only for a key that is certainly not in the set now. */
    public boolean mightContain(long key) {
        long hash = hash(key);
        for (int i = 0; i < shape.hashes(); i++) {
            if (count(shape.position(hash, i)) == 0) {
                return false;
            }
        }
        return true;
    }

    /** The plain filter of the keys that are here now, at a quarter of the size. */
    public BloomFilter toFilter() {
        BloomFilter filter = new BloomFilter(shape, seed);
        for (long position = 0; position < shape.bits(); position++) {
            if (count(position) != 0) {
                filter.set(position);
            }
        }
        return filter;
    }

    @Override
    int maxStoredBytes() {
        return 6 + counters.length() * Long.BYTES;
    }

    @Override
    void write(ByteBuffer out) {
        shape.write(out);
        counters.write(out);
    }

    static CountingBloomFilter read(ByteBuffer in, long seed) {
        BloomShape shape = BloomShape.read(in);
        Arguments.range("the number of counters", shape.bits(), 0, 2L * in.remaining());
        CountingBloomFilter filter = new CountingBloomFilter(shape, seed);
        filter.counters.read(in);
        return filter;
    }
}
