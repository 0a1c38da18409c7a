package dev.weir.sketch;

import dev.weir.Estimate;
import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A uniform sample of up to k different keys: those with the lowest hashes, so that repeats do not count twice. Whoever
 * gets it looks each key up in their own set.
 */
public final class RandomSample extends Sketch {
    /** The largest k that a sample can have. */
    public static final int MAX_KEYS = 1 << 16;

    /** In the order of their hashes. */
    private final OffHeapLongs keys;

    private int count;

    /** An empty sample with room for so many keys. The seed decides which are kept. */
    public RandomSample(int keys, long seed) {
        super(seed);
        this.keys = new OffHeapLongs(Arguments.range("the size of a sample", keys, 1, MAX_KEYS));
    }

    /** Offers a key, which is kept while its hash is among the k lowest. */
    public void add(long key) {
        long hash = hash(key);
        boolean full = count == keys.length();
        if (full && hash >= hash(keys.get(count - 1))) {
            return;
        }
        int place = 0;
        for (int end = count; place < end; ) {
            int middle = (place + end) >>> 1;
            if (hash(keys.get(middle)) < hash) {
                place = middle + 1;
            } else {
                end = middle;
            }
        }
        if (place < count && keys.get(place) == key) {
            return;
        }
        count += full ? 0 : 1;
        for (int i = count - 1; i > place; i--) {
            keys.set(i, keys.get(i - 1));
        }
        keys.set(place, key);
    }

    /** The keys that are in the sample now, in the order of their hashes. */
    public LongStream keys() {
        return IntStream.range(0, count).mapToLong(keys::get);
    }

    /** The share of the sampled set that another set has too. */
    public Estimate containmentIn(LongPredicate other) {
        Estimate share = Shares.of(keys().filter(other).count(), count);
        return count < keys.length() ? Estimate.exactly(share.estimate()) : share;
    }

    /** The share of another set that the sampled set has too, which takes the sizes of both. */
    public Estimate containmentOf(LongPredicate other, long otherSize, long sampledSize) {
        double ratio = (double) sampledSize / (double) otherSize;
        return otherSize == 0 ? Estimate.exactly(1) : Shares.map(containmentIn(other), share -> share * ratio, 1);
    }

    @Override
    int maxStoredBytes() {
        return Long.BYTES * (1 + count);
    }

    @Override
    void write(ByteBuffer out) {
        out.putInt(keys.length()).putInt(count);
        keys().forEach(out::putLong);
    }

    static RandomSample read(ByteBuffer in, long seed) {
        RandomSample sample = new RandomSample(in.getInt(), seed);
        for (long left = Arguments.range("the sampled keys", in.getInt(), 0, sample.keys.length()); left > 0; left--) {
            sample.add(in.getLong());
        }
        return sample;
    }
}
