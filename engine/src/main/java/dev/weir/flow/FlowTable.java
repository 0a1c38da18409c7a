package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.BLOCK_FLOWS;
import static dev.weir.internal.kernels.Layout.BLOCK_OLDEST;
import static dev.weir.internal.kernels.Layout.BLOCK_SAVED;
import static dev.weir.internal.kernels.Layout.COLUMN_COMPLETE;
import static dev.weir.internal.kernels.Layout.COLUMN_FIRST_SEEN;
import static dev.weir.internal.kernels.Layout.COLUMN_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.ENTRY_COUNTERS;
import static dev.weir.internal.kernels.Layout.ENTRY_KEY;
import static dev.weir.internal.kernels.Layout.ENTRY_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.ENTRY_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKETS_SHIFT;
import static dev.weir.internal.kernels.Layout.TABLE_BUCKETS;
import static dev.weir.internal.kernels.Layout.TABLE_DETACHED;
import static dev.weir.internal.kernels.Layout.TABLE_DETACHED_COUNT;
import static dev.weir.internal.kernels.Layout.TABLE_FLOWS;
import static dev.weir.internal.kernels.Layout.TABLE_IDLE_TIMEOUT;
import static dev.weir.internal.kernels.Layout.TABLE_LAST_MISSED;
import static dev.weir.internal.kernels.Layout.TABLE_REFUSED;
import static dev.weir.internal.kernels.Layout.TABLE_REFUSED_COUNT;
import static dev.weir.internal.kernels.Layout.TABLE_SAVED;
import static dev.weir.internal.kernels.Layout.TABLE_SECRET;
import static dev.weir.internal.kernels.Layout.TABLE_SHARD;
import static dev.weir.internal.kernels.Layout.TABLE_SHARDS;
import static dev.weir.internal.kernels.Layout.TABLE_SLOTS;
import static dev.weir.internal.kernels.Layout.TABLE_STOP_SLOT;
import static dev.weir.internal.kernels.Layout.TABLE_WINDOW_LAST;
import static dev.weir.internal.kernels.Layout.TABLE_WINDOW_START;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Layout;
import dev.weir.internal.kernels.Tables;
import org.jspecify.annotations.Nullable;

/**
 * The open flows of one thread, off-heap, as {@link Layout} draws them. The kernels count, insert, read and remove;
 * this class chooses which. Entries never move, and their order does not depend on the hash.
 *
 * <p>Slots are handed out in blocks of 64, and each block has a time that none of its flows was last seen before. Flows
 * that start together share blocks and mostly end together, so expiry can skip nearly every block.
 */
final class FlowTable implements AutoCloseable {
    /** Takes some flows, and the address of an int for each, which is its slot. */
    interface Visitor {
        void visit(FlowBatch flows, long slots);
    }

    final TableMemory memory;
    final CounterOverflows carries = new CounterOverflows();
    final MissedPacketSieves sieves;
    final @Nullable SideColumns sides;

    private final long table;
    private final Kernels kernels;
    private final TableSize capacity;
    private final boolean keepsMissed;
    private final SlotList removed;
    private final SlotList saved;
    private final FlowBatch scratch;
    private Visitor saver = (flows, slots) -> {};

    /** Flows that start up to this time may have lost packets before the meter. */
    private long doubtfulUntil = -1;

    FlowTable(TableSize capacity, int shard, MeterSettings settings) {
        this.capacity = capacity;
        kernels = settings.kernels();
        memory = new TableMemory(capacity, kernels);
        table = memory.table;
        memory.set(TABLE_SECRET, settings.secret());
        memory.set(TABLE_IDLE_TIMEOUT, settings.idleTimeout());
        memory.set(TABLE_WINDOW_LAST, -1);
        memory.set(TABLE_LAST_MISSED, -1);
        sieves = new MissedPacketSieves(memory, settings);
        sides = settings.details().bits() == 0 ? null : new SideColumns(memory, settings);
        keepsMissed = MissedPacketSieves.areKept(settings);
        memory.set(TABLE_SHARD, shard);
        memory.set(TABLE_SHARDS, settings.shards());
        removed = new SlotList(memory, this::remove);
        saved = new SlotList(memory, this::saveAll);
        scratch = new FlowBatch(memory.reserve(FlowBatch.LENGTH));
    }

    int size() {
        return (int) memory.get(TABLE_FLOWS);
    }

    int slots() {
        return (int) memory.get(TABLE_SLOTS);
    }

    int unsaved() {
        return size() - (int) memory.get(TABLE_SAVED);
    }

    boolean isOverfull() {
        return size() > capacity.flows() || slots() > capacity.slots();
    }

    /** Whether it holds more than this share of what would overfill it. */
    boolean isAbove(double share) {
        return size() > share * (capacity.flows() + 1) || slots() > share * (capacity.slots() + 1);
    }

    /** Whether at least one part in so many is free. */
    boolean hasFree(int parts) {
        return size() <= capacity.flows() - capacity.flows() / parts
                && slots() <= capacity.slots() - capacity.slots() / parts;
    }

    /** See {@link Kernels#meterPackets}. The flows that it detaches go to {@code ended}, which must remove them. */
    long meter(long packets, int from, int to, SlotList.Taker ended, FlowOutlet outlet) {
        long outcome = kernels.meterPackets(table, packets, from, to);
        if (sides != null) {
            sides.follow(packets);
        }
        int refused = (int) memory.get(TABLE_REFUSED_COUNT);
        if (refused > 0) {
            memory.set(TABLE_REFUSED_COUNT, 0);
            if (keepsMissed) {
                outlet.refused(sieves, packets, memory.get(TABLE_REFUSED), refused);
            }
        }
        int detached = (int) memory.get(TABLE_DETACHED_COUNT);
        if (detached > 0) {
            memory.set(TABLE_DETACHED_COUNT, 0);
            ended.take(memory.get(TABLE_DETACHED), detached);
        }
        return outcome;
    }

    void setWindow(long start, long last) {
        memory.set(TABLE_WINDOW_START, start);
        memory.set(TABLE_WINDOW_LAST, last);
    }

    /** Empties the counters that stopped the kernel into a carry. */
    void carry() {
        int slot = (int) memory.get(TABLE_STOP_SLOT);
        long counters = Tables.entry(table, slot) + ENTRY_COUNTERS;
        CounterOverflows.Carry carry = carries.of(slot);
        carry.packets += getLong(counters) >>> PACKETS_SHIFT;
        carry.bytes += getLong(counters) & Tables.BYTES_MASK;
        putLong(counters, 0);
    }

    /** Adds rows to a batch, with every column but the end reason. */
    void read(long slots, int count, FlowBatch into) {
        int firstRow = into.size();
        kernels.readFlows(table, slots, count, into.address(0, firstRow));
        into.resize(firstRow + count);
        carries.addTo(into, firstRow, slots, count);
        if (sides != null) {
            sides.read(slots, count, into, firstRow);
        }
        for (int row = firstRow; doubtfulUntil >= 0 && row < into.size(); row++) {
            if (into.get(COLUMN_FIRST_SEEN, row) <= doubtfulUntil) {
                into.set(COLUMN_COMPLETE, row, 0);
            }
        }
    }

    /** Removes flows that will never be reported, so their packets count as missed. */
    void withdraw(long slots, int count, FlowOutlet outlet) {
        FlowBatch flows = outlet.claimWithdrawn();
        read(slots, count, flows);
        long lastMissed = memory.get(TABLE_LAST_MISSED);
        for (int row = 0; row < count; row++) {
            lastMissed = Math.max(lastMissed, flows.get(COLUMN_LAST_SEEN, row));
        }
        memory.set(TABLE_LAST_MISSED, lastMissed);
        remove(slots, count);
        outlet.commitWithdrawn(sieves);
    }

    /** No flow that starts from this time on can share a window, or an idle timeout, with an earlier packet. */
    void forgetMissesBefore(long time) {
        if (memory.get(TABLE_LAST_MISSED) < time) {
            memory.set(TABLE_LAST_MISSED, -1);
        }
    }

    /** No open flow is complete, nor any that starts up to this time. */
    void doubt(long until) {
        doubtfulUntil = Math.max(doubtfulUntil, until);
    }

    /** Whether a flow may have lost its completeness since it was saved. */
    boolean hasDoubts() {
        return doubtfulUntil >= 0;
    }

    void remove(long slots, int count) {
        kernels.removeFlows(table, slots, count);
        carries.remove(slots, count);
        if (sides != null) {
            sides.remove(slots, count);
        }
    }

    /** Removes every flow. */
    void clear() {
        // Clearing a large index for each of many short windows would take longer.
        if (size() < memory.get(TABLE_BUCKETS) / 8) {
            chooseAll(removed);
        }
        memory.clear();
        carries.clear();
        if (sides != null) {
            sides.clear();
        }
        memory.set(TABLE_LAST_MISSED, -1);
        doubtfulUntil = -1;
    }

    /** A bit for each slot of a block that has a flow. */
    long flowsOf(int block) {
        return getLong(Tables.block(table, block) + BLOCK_FLOWS);
    }

    void chooseAll(SlotList chosen) {
        for (int block = 0; block < memory.blocks(); block++) {
            chosen.add(block, flowsOf(block));
        }
        chosen.flush();
    }

    /** Chooses the flows last seen before a time. The list must remove them. */
    void chooseBefore(long time, SlotList chosen) {
        for (int block = 0; block < memory.blocks(); block++) {
            if (getLong(Tables.block(table, block) + BLOCK_OLDEST) < time) {
                chosen.add(block, outside(block, time, Long.MAX_VALUE));
            }
        }
        chosen.flush();
    }

    /** Chooses the flows last seen after a time. The list must remove them. */
    void chooseAfter(long time, SlotList chosen) {
        for (int block = 0; block < memory.blocks(); block++) {
            chosen.add(block, outside(block, 0, time));
        }
        chosen.flush();
    }

    private long outside(int block, long from, long to) {
        long entries = Tables.entry(table, block * Long.SIZE);
        long outside = 0;
        long oldestLeft = Long.MAX_VALUE;
        for (long rest = flowsOf(block); rest != 0; rest &= rest - 1) {
            long lastSeen = getLong(entries + (long) Long.numberOfTrailingZeros(rest) * ENTRY_LENGTH + ENTRY_LAST_SEEN);
            // All ones or none, as a branch would be mispredicted.
            long isOutside = ((lastSeen - from) | (to - lastSeen)) >> 63;
            outside |= rest & -rest & isOutside;
            oldestLeft = Math.min(oldestLeft, lastSeen | (isOutside >>> 1));
        }
        putLong(Tables.block(table, block) + BLOCK_OLDEST, oldestLeft);
        return outside;
    }

    /** Shows the visitor the flows that have changed since they were last saved, or all, and marks them as saved. */
    void save(boolean all, Visitor visitor) {
        saver = visitor;
        for (int block = 0; block < memory.blocks(); block++) {
            long unsaved = flowsOf(block) & ~getLong(Tables.block(table, block) + BLOCK_SAVED);
            saved.add(block, all ? flowsOf(block) : unsaved);
            markSaved(block, unsaved);
        }
        saved.flush();
    }

    private void markSaved(int block, long unsaved) {
        long keys = Tables.entry(table, block * Long.SIZE) + ENTRY_KEY;
        for (long rest = unsaved; rest != 0; rest &= rest - 1) {
            long key = keys + (long) Long.numberOfTrailingZeros(rest) * ENTRY_LENGTH;
            putLong(key, getLong(key) | KeyWord.SAVED);
        }
        putLong(Tables.block(table, block) + BLOCK_SAVED, flowsOf(block));
        memory.set(TABLE_SAVED, memory.get(TABLE_SAVED) + Long.bitCount(unsaved));
    }

    private void saveAll(long slots, int count) {
        scratch.clear();
        read(slots, count, scratch);
        saver.visit(scratch, slots);
    }

    @Override
    public void close() {
        memory.close();
    }
}
