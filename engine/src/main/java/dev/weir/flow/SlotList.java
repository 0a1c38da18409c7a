package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.BATCH;
import static org.agrona.UnsafeApi.putInt;

/** Collects slots for the kernels, and passes them on whenever it has a batch. */
final class SlotList {
    /** Takes the address of some ints. */
    interface Taker {
        void take(long slots, int count);
    }

    private final long slots;
    private final Taker taker;
    private int count;

    SlotList(TableMemory memory, Taker taker) {
        slots = memory.reserve((long) BATCH * Integer.BYTES);
        this.taker = taker;
    }

    /** Adds the slots of a block whose bits are set. */
    void add(int block, long chosen) {
        if (count + Long.bitCount(chosen) > BATCH) {
            flush();
        }
        long at = slots + (long) count * Integer.BYTES;
        for (long rest = chosen; rest != 0; rest &= rest - 1, at += Integer.BYTES) {
            putInt(at, block * Long.SIZE + Long.numberOfTrailingZeros(rest));
        }
        count += Long.bitCount(chosen);
    }

    void flush() {
        int taken = count;
        count = 0;
        if (taken > 0) {
            taker.take(slots, taken);
        }
    }
}
