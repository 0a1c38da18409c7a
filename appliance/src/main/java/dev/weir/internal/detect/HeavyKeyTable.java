package dev.weir.internal.detect;

import dev.weir.internal.FixedHashes;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A table of fixed size that keeps what is heavy and recent. A key has four places, and a new one takes that of the
 * lightest, so a stream of keys that come once cannot push out one that comes often.
 */
final class HeavyKeyTable<T extends HeavyKeyTable.Entry> {
    private static final int WAYS = 4;

    /** What a key has. It is cleared and used again for another key. */
    interface Entry {
        void clear();
    }

    private final long[] keys;
    private final float[] weights;
    private final int[] touchedAt;
    private final @Nullable Object[] entries;
    private final Supplier<T> maker;
    private final int halfLifeSeconds;

    /** The size is a power of two. A weight halves for each half-life in which its key does not come. */
    HeavyKeyTable(int size, int halfLifeSeconds, Supplier<T> maker) {
        keys = new long[size];
        weights = new float[size];
        touchedAt = new int[size];
        entries = new Object[size];
        this.maker = maker;
        this.halfLifeSeconds = halfLifeSeconds;
    }

    static long key(long one, long other) {
        return FixedHashes.mix(FixedHashes.mix(one) + other) | 1;
    }

    @Nullable
    T find(long key) {
        int set = setOf(key);
        for (int at = set; at < set + WAYS; at++) {
            if (keys[at] == key) {
                return entry(at);
            }
        }
        return null;
    }

    /** The key's entry, which is empty if the key is new. */
    T touch(long key, double weight, long second) {
        int set = setOf(key);
        for (int at = set; at < set + WAYS; at++) {
            if (keys[at] == key) {
                weights[at] = weightAt(at, second) + (float) weight;
                touchedAt[at] = (int) second;
                return entry(at);
            }
        }
        int lightest = set;
        float least = Float.MAX_VALUE;
        for (int at = set; at < set + WAYS; at++) {
            float left = weightAt(at, second);
            if (left < least) {
                least = left;
                lightest = at;
            }
        }
        keys[lightest] = key;
        weights[lightest] = (float) weight;
        touchedAt[lightest] = (int) second;
        T entry = entry(lightest);
        entry.clear();
        return entry;
    }

    private float weightAt(int at, long second) {
        long age = Math.abs((long) ((int) second - touchedAt[at]));
        return age < halfLifeSeconds ? weights[at] : weights[at] / (float) (1L << Math.min(62, age / halfLifeSeconds));
    }

    private int setOf(long key) {
        return (int) (key >>> 32) & (keys.length - WAYS);
    }

    @SuppressWarnings("unchecked") // Only the maker fills the array.
    private T entry(int at) {
        Object entry = entries[at];
        if (entry == null) {
            entry = maker.get();
            entries[at] = entry;
        }
        return (T) entry;
    }
}
