package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_PACKETS;
import static org.agrona.UnsafeApi.getInt;

import org.agrona.collections.Int2ObjectHashMap;

/** What has outgrown the entries' small counters. It takes 8 million packets or 550 GB, so few flows have any. */
final class CounterOverflows {
    /** Packets and bytes on top of an entry's, and thinned packets on top of those in its sampling word. */
    static final class Carry {
        long packets;
        long bytes;
        long thinnedPackets;
    }

    private static final Carry NONE = new Carry();

    private final Int2ObjectHashMap<Carry> bySlot = new Int2ObjectHashMap<>();

    /** Not to be changed. */
    Carry peek(int slot) {
        return bySlot.isEmpty() ? NONE : bySlot.getOrDefault(slot, NONE);
    }

    Carry of(int slot) {
        return bySlot.computeIfAbsent(slot, (int absent) -> new Carry());
    }

    /** Completes the rows that a kernel has read for these slots. */
    void addTo(FlowBatch flows, int firstRow, long slots, int count) {
        for (int i = 0; i < count && !bySlot.isEmpty(); i++) {
            Carry carry = bySlot.get(getInt(slots + (long) i * Integer.BYTES));
            if (carry != null) {
                int row = firstRow + i;
                flows.set(COLUMN_PACKETS, row, flows.get(COLUMN_PACKETS, row) + carry.packets);
                flows.set(COLUMN_BYTES, row, flows.get(COLUMN_BYTES, row) + carry.bytes);
                flows.set(
                        COLUMN_RESIDUAL_PACKETS,
                        row,
                        flows.get(COLUMN_RESIDUAL_PACKETS, row) + carry.packets - carry.thinnedPackets);
                flows.setDouble(
                        COLUMN_RESIDUAL_BYTES, row, flows.getDouble(COLUMN_RESIDUAL_BYTES, row) + (double) carry.bytes);
            }
        }
    }

    void remove(long slots, int count) {
        for (int i = 0; i < count && !bySlot.isEmpty(); i++) {
            bySlot.remove(getInt(slots + (long) i * Integer.BYTES));
        }
    }

    void clear() {
        bySlot.clear();
    }
}
