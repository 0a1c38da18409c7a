package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.ENTRY_COUNTERS;
import static dev.weir.internal.kernels.Layout.ENTRY_KEY;
import static dev.weir.internal.kernels.Layout.LEVEL_PROBABILITY;
import static dev.weir.internal.kernels.Layout.PACKETS_SHIFT;
import static dev.weir.internal.kernels.Layout.SAMPLING_COUNTS;
import static dev.weir.internal.kernels.Layout.SAMPLING_THINNED_BYTES;
import static dev.weir.internal.kernels.Layout.THINNED_SHIFT;
import static org.agrona.UnsafeApi.getDouble;
import static org.agrona.UnsafeApi.getFloat;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putFloat;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Tables;
import org.jspecify.annotations.Nullable;

/**
 * What the estimators see of a table's flows, which thinning changes. The raw counters stay, and packets add to both.
 */
final class Residuals {
    private static final long MOST_THINNED = (1L << (Integer.SIZE - THINNED_SHIFT)) - 1;

    private final long table;
    private final CounterOverflows carries;
    private final @Nullable SideColumns sides;

    Residuals(FlowTable flows) {
        table = flows.memory.table;
        carries = flows.carries;
        sides = flows.sides;
    }

    private boolean isSampled(int slot) {
        return (getLong(Tables.entry(table, slot) + ENTRY_KEY) & KeyWord.SAMPLED) != 0;
    }

    double probability(int slot) {
        return isSampled(slot) ? getDouble(Tables.levelOf(table, slot) + LEVEL_PROBABILITY) : 1;
    }

    long packets(int slot) {
        long thinned = isSampled(slot) ? getInt(Tables.sampling(table, slot) + SAMPLING_COUNTS) >>> THINNED_SHIFT : 0;
        return countedPackets(slot) - thinned - carries.peek(slot).thinnedPackets;
    }

    double bytes(int slot) {
        return countedBytes(slot)
                - (isSampled(slot) ? getFloat(Tables.sampling(table, slot) + SAMPLING_THINNED_BYTES) : 0);
    }

    double firstPacketBytes(int slot) {
        return getFloat(Tables.firstBytes(table, slot));
    }

    private long countedPackets(int slot) {
        return (getLong(Tables.entry(table, slot) + ENTRY_COUNTERS) >>> PACKETS_SHIFT) + carries.peek(slot).packets;
    }

    private double countedBytes(int slot) {
        return (double)
                ((getLong(Tables.entry(table, slot) + ENTRY_COUNTERS) & Tables.BYTES_MASK) + carries.peek(slot).bytes);
    }

    /** Makes it as if the flow had been admitted at this level. It stands in if it has one residual packet. */
    void setLevel(int slot, int level, boolean standsIn) {
        long key = Tables.entry(table, slot) + ENTRY_KEY;
        long sampling = Tables.sampling(table, slot);
        Tables.setStandsIn(table, slot, false);
        if ((getLong(key) & KeyWord.SAMPLED) == 0) {
            putLong(sampling, 0);
            putLong(key, getLong(key) | KeyWord.SAMPLED);
        }
        putInt(sampling + SAMPLING_COUNTS, (getInt(sampling + SAMPLING_COUNTS) & -Tables.LEVELS) | level);
        Tables.setStandsIn(table, slot, standsIn);
    }

    /** Leaves a sampled flow so many packets, all of one size. */
    void shorten(int slot, long packets, double packetBytes) {
        if (sides != null) {
            sides.shorten(slot, packets(slot), packets);
        }
        long thinned = countedPackets(slot) - packets;
        if (thinned > MOST_THINNED) {
            carries.of(slot).thinnedPackets = thinned;
            thinned = 0;
        }
        long sampling = Tables.sampling(table, slot);
        int level = getInt(sampling + SAMPLING_COUNTS) & (Tables.LEVELS - 1);
        putInt(sampling + SAMPLING_COUNTS, ((int) thinned << THINNED_SHIFT) | level);
        putFloat(sampling + SAMPLING_THINNED_BYTES, (float) (countedBytes(slot) - packetBytes * (double) packets));
        putFloat(Tables.firstBytes(table, slot), (float) packetBytes);
        Tables.markUnsaved(table, slot);
    }
}
