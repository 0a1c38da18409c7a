package dev.weir.sketch;

import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** An exact set of keys off the heap, at 11 to 21 bytes each. One thread at a time may change it. */
public final class KeySet {
    /** The most keys in a set. Adding another throws {@link IllegalStateException}. */
    public static final int MAX_SIZE = 100_000_000;

    /** Keys that come in another set's order would pile up if both placed them alike. */
    private final long salt = FixedHashes.mix(System.nanoTime());

    private OffHeapLongs slots = new OffHeapLongs(16);
    private boolean hasZero;
    private int size;

    /** An empty set, which grows as keys are added. */
    public KeySet() {}

    /** Returns whether the key is new. */
    public boolean add(long key) {
        int slot = slotOf(key);
        if (key == 0 ? hasZero : slots.get(slot) == key) {
            return false;
        }
        if (size == MAX_SIZE) {
            throw new IllegalStateException("there are more different keys than the limit of " + MAX_SIZE);
        }
        hasZero |= key == 0;
        slots.set(slot, key);
        if (++size > slots.length() / 4 * 3) {
            grow();
        }
        return true;
    }

    /** Whether the key was added. Unlike a filter's, the answer is never wrong. */
    public boolean contains(long key) {
        return key == 0 ? hasZero : slots.get(slotOf(key)) == key;
    }

    /** How many different keys were added. */
    public int size() {
        return size;
    }

    /** The keys, in no order. */
    public LongStream stream() {
        OffHeapLongs keys = slots;
        return LongStream.concat(
                IntStream.range(0, keys.length()).mapToLong(keys::get).filter(key -> key != 0),
                hasZero ? LongStream.of(0) : LongStream.empty());
    }

    private int slotOf(long key) {
        int mask = slots.length() - 1;
        int slot = (int) FixedHashes.mix(key + salt) & mask;
        while (slots.get(slot) != 0 && slots.get(slot) != key) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }

    private void grow() {
        OffHeapLongs old = slots;
        slots = new OffHeapLongs(2L * old.length());
        for (int i = 0; i < old.length(); i++) {
            if (old.get(i) != 0) {
                slots.set(slotOf(old.get(i)), old.get(i));
            }
        }
    }
}
