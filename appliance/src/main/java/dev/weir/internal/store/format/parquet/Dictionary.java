package dev.weir.internal.store.format.parquet;

import dev.weir.internal.FixedHashes;
import java.util.Arrays;

/** Numbers distinct values in the order of their arrival. */
final class Dictionary {
    /** What became of a page of guesses. */
    enum Outcome {
        ALL_RIGHT,
        CORRECTED,
        TOO_MANY_NEW
    }

    private static final int SLOTS_PER_VALUE = 4;

    /** Keyed, as the values are the sender's choice. The numbering does not depend on it. */
    private final long secret;

    private long[] values = new long[512];
    /** Numbers plus one, by linear probing. */
    private int[] slots = new int[SLOTS_PER_VALUE * values.length];

    private int size;

    Dictionary(long secret) {
        this.secret = secret;
    }

    int size() {
        return size;
    }

    /** The first {@link #size()} are in use. */
    long[] values() {
        return values;
    }

    /** A value's number, which it gets now if it is new. */
    int number(long value) {
        int slot = home(value);
        for (; slots[slot] != 0; slot = (slot + 1) & (slots.length - 1)) {
            if (values[slots[slot] - 1] == value) {
                return slots[slot] - 1;
            }
        }
        if (size == values.length) {
            grow();
            return number(value);
        }
        values[size] = value;
        slots[slot] = ++size;
        return size - 1;
    }

    /** Guesses the numbers of some values. It has no branch, so its cache misses overlap. */
    void guess(long[] from, int count, long[] numbers) {
        int[] entries = slots;
        for (int i = 0; i < count; i++) {
            numbers[i] = entries[home(from[i])] - 1L;
        }
    }

    /**
     * Turns guesses, from anywhere, into the numbers of some values. If more than {@code mostNew} of those are new, the
     * dictionary keeps only what it had before, and can take no more until it is cleared.
     */
    Outcome correct(long[] from, int count, long[] numbers, int mostNew) {
        int before = size;
        long changed = 0;
        for (int i = 0; i < count; i++) {
            int guess = (int) numbers[i];
            if (guess < 0 || guess >= size || values[guess] != from[i]) {
                numbers[i] = number(from[i]);
                changed |= numbers[i] ^ guess;
                if (size - before > mostNew) {
                    size = before;
                    return Outcome.TOO_MANY_NEW;
                }
            }
        }
        return changed == 0 ? Outcome.ALL_RIGHT : Outcome.CORRECTED;
    }

    private int home(long value) {
        long mixed = (value ^ secret) * FixedHashes.GOLDEN;
        return (int) (((mixed ^ (mixed >>> 32)) * FixedHashes.GOLDEN) >>> 40) & (slots.length - 1);
    }

    private void grow() {
        int count = size;
        values = Arrays.copyOf(values, 4 * count);
        slots = new int[SLOTS_PER_VALUE * values.length];
        size = 0;
        for (int i = 0; i < count; i++) {
            number(values[i]);
        }
    }

    void clear() {
        Arrays.fill(slots, 0);
        size = 0;
    }
}
