package dev.weir.flow;

import java.util.Arrays;

/** Some slots of a meter's table, as a bit for each. It grows with the highest. */
final class SlotSet {
    private long[] words = new long[64];
    private int size;

    int size() {
        return size;
    }

    /** Returns whether the slot is new. */
    boolean add(int slot) {
        int index = slot >>> 6;
        if (index >= words.length) {
            words = Arrays.copyOf(words, 2 * Integer.highestOneBit(index));
        }
        int added = (int) (~words[index] >>> slot) & 1;
        words[index] |= 1L << slot;
        size += added;
        return added != 0;
    }

    /** Returns whether the slot was there. */
    boolean remove(int slot) {
        int index = slot >>> 6;
        if (index >= words.length) {
            return false;
        }
        int removed = (int) (words[index] >>> slot) & 1;
        words[index] &= ~(1L << slot);
        size -= removed;
        return removed != 0;
    }

    void clear() {
        Arrays.fill(words, 0);
        size = 0;
    }
}
