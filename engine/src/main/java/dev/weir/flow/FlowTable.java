package dev.weir.flow;

import static dev.weir.flow.PacketRecord.KEY_WORD;
import static org.agrona.UnsafeApi.getDouble;
import static org.agrona.UnsafeApi.getFloat;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putDouble;
import static org.agrona.UnsafeApi.putFloat;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.OffHeap;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import java.util.function.IntConsumer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The open flows of one thread, off-heap. An entry has a number, and a part in each of three arrays:
 *
 * <pre>
 * counters, 64 bytes: | source 16 | destination 16 | key word | last seen | packets | bytes |    every packet
 * birth, 16 bytes:    | first seen | fingerprint 4 | first packet's bytes 4 |                    start and end
 * sampling, 24 bytes: | probability | packets thinned away | bytes thinned away |               only when q &lt; 1
 * </pre>
 *
 * Entries never move, and their order does not depend on the hash. Memory is reserved at once and touched as needed.
 */
final class FlowTable implements AutoCloseable {
    static final int ABSENT = -1;

    private static final int COUNTERS_LENGTH = 64;
    private static final int LAST_SEEN = 40;
    private static final int PACKETS = 48;
    private static final int BYTES = 56;
    private static final int BIRTH_LENGTH = 16;
    private static final int FINGERPRINT = 8;
    private static final int FIRST_BYTES = 12;
    private static final int SAMPLING_LENGTH = 24;
    private static final int THINNED_PACKETS = 8;
    private static final int THINNED_BYTES = 16;
    private static final int ENTRY_LENGTH = COUNTERS_LENGTH + BIRTH_LENGTH + SAMPLING_LENGTH;

    static final int BYTES_PER_FLOW = ENTRY_LENGTH + FlowIndex.BYTES_PER_FLOW;

    /** The entry's sampling part is in use. */
    private static final long SAMPLED = 1L << 60;
    // The next two are Kernels.HANDS_OFF, as a further packet undoes them.
    /** The entry is sampled and has one residual packet, so it stands for 1/q flows. */
    private static final long STANDS_IN = 1L << 61;

    /** A journal has the entry as it stands. */
    private static final long SAVED = 1L << 62;

    /** Entries: a huge page of births, and four of counters. */
    private static final int TOUCH_STEP = 1 << 17;

    private final OffHeap memory;
    private final long entries;
    private final long counters;
    private final long births;
    private final long samplings;
    private final FlowIndex index;
    private final EntryPool pool;
    private final FlowRecord visitedFlow = new FlowRecord();
    private final FlowBatch visited = new FlowBatch();
    private final UnsafeBuffer visitedSlot = new UnsafeBuffer(ByteBuffer.allocateDirect(Integer.BYTES));
    private double unseenFlows;
    private double unseenVariance;
    private long touchedAhead;

    FlowTable(int capacity, MeterSettings settings) {
        entries = (long) EntryPool.blocksFor(capacity) * EntryPool.BLOCK;
        memory = new OffHeap(entries * ENTRY_LENGTH, settings.kernels());
        counters = memory.address();
        births = counters + entries * COUNTERS_LENGTH;
        samplings = births + entries * BIRTH_LENGTH;
        index = new FlowIndex(capacity, settings);
        pool = new EntryPool(capacity);
    }

    int size() {
        return pool.size();
    }

    /** An unbiased estimate of how many entries an exact meter would hold now. */
    double openFlows() {
        return size() + unseenFlows;
    }

    double openFlowsVariance() {
        return Math.max(0, unseenVariance);
    }

    /**
     * Has the system commit the memory that a growing table needs next. Clearing fresh pages is a third of the work of
     * filling a table, and one other thread may take it on through this method while the table is in use.
     */
    void touchAhead(int size) {
        long from = Math.max(touchedAhead, size);
        if (size > TOUCH_STEP / 2 && from < size + (long) TOUCH_STEP && from < entries) {
            long count = Math.min(TOUCH_STEP / 4, entries - from);
            OffHeap.touch(counters + from * COUNTERS_LENGTH, count * COUNTERS_LENGTH);
            OffHeap.touch(births + from * BIRTH_LENGTH, count * BIRTH_LENGTH);
            touchedAhead = from + count;
        }
    }

    /** Counts the packets that only continue a flow. See {@link Kernels#countRecords}. */
    int countAll(long batch, int count, long since, long left) {
        return index.countAll(batch, count, counters, since, left);
    }

    /** The entry for the packet's key, or {@link #ABSENT}. */
    int find(long packet) {
        long fingerprint = PacketRecord.fingerprint(packet);
        for (long position = index.home(fingerprint); ; position = index.next(position)) {
            long slot = index.slot(position);
            if (slot == 0) {
                return ABSENT;
            }
            if (FlowIndex.fingerprint(slot) == fingerprint && sameKey(counters(FlowIndex.entry(slot)), packet)) {
                return FlowIndex.entry(slot);
            }
        }
    }

    private static boolean sameKey(long entry, long packet) {
        long difference = (getLong(entry + KEY_WORD) ^ getLong(packet + KEY_WORD)) & KeyWord.KEY_BITS;
        difference |= (getLong(entry) ^ getLong(packet)) | (getLong(entry + 8) ^ getLong(packet + 8));
        difference |= (getLong(entry + 16) ^ getLong(packet + 16)) | (getLong(entry + 24) ^ getLong(packet + 24));
        return difference == 0;
    }

    /** Starts a flow with this packet. The caller makes sure that there is room. */
    void add(long packet, double probability) {
        int entry = pool.take();
        long at = counters(entry);
        putLong(at, getLong(packet));
        putLong(at + 8, getLong(packet + 8));
        putLong(at + 16, getLong(packet + 16));
        putLong(at + 24, getLong(packet + 24));
        putInt(birth(entry) + FINGERPRINT, (int) PacketRecord.fingerprint(packet));
        start(entry, packet, probability);
        index.add(PacketRecord.fingerprint(packet), entry, size());
    }

    /** Starts a new flow in the entry of an ended one with the same key. */
    void restart(int entry, long packet, double probability) {
        beforeChange(entry);
        start(entry, packet, probability);
    }

    private void start(int entry, long packet, double probability) {
        long at = counters(entry);
        long time = PacketRecord.time(packet);
        long bytes = PacketRecord.bytes(packet);
        putLong(at + KEY_WORD, getLong(packet + KEY_WORD) | PacketRecord.flagBits(packet));
        putLong(at + LAST_SEEN, time);
        putLong(at + PACKETS, 1);
        putLong(at + BYTES, bytes);
        putLong(birth(entry), time);
        putFloat(birth(entry) + FIRST_BYTES, (float) bytes);
        pool.seenAt(entry, time);
        if (probability < 1) {
            resample(entry, probability, 1, (double) bytes, (double) bytes);
        }
    }

    void count(int entry, long packet) {
        long at = counters(entry);
        beforeChange(entry);
        putLong(at + KEY_WORD, getLong(at + KEY_WORD) | PacketRecord.flagBits(packet));
        putLong(at + PACKETS, getLong(at + PACKETS) + 1);
        putLong(at + BYTES, getLong(at + BYTES) + PacketRecord.bytes(packet));
        long time = PacketRecord.time(packet);
        if (time >= getLong(at + LAST_SEEN)) {
            putLong(at + LAST_SEEN, time);
        } else if (time < getLong(birth(entry))) {
            putLong(birth(entry), time);
        }
    }

    private void beforeChange(int entry) {
        if (has(entry, STANDS_IN | SAVED)) {
            stopStandingIn(entry);
            markUnsaved(entry);
        }
    }

    void markUnsaved(int entry) {
        if (has(entry, SAVED)) {
            putLong(counters(entry) + KEY_WORD, getLong(counters(entry) + KEY_WORD) & ~SAVED);
            pool.setSaved(entry, false);
        }
    }

    void markSaved(int entry) {
        putLong(counters(entry) + KEY_WORD, getLong(counters(entry) + KEY_WORD) | SAVED);
        pool.setSaved(entry, true);
    }

    /** Takes some flows, with the address of an int for each that is its slot. */
    interface Visitor {
        void visit(FlowBatch flows, long slots);
    }

    /** Gives the visitor the entries that have changed since they were last saved, or all, and marks them saved. */
    void save(boolean all, Visitor visitor) {
        IntConsumer saver = entry -> {
            visit(entry, FlowRecord.Ending.WINDOW_END, visitor);
            markUnsaved(entry);
            markSaved(entry);
        };
        for (int block = 0; block < pool.blocks(); block++) {
            visit(block, all ? pool.taken(block) : pool.unsaved(block), saver);
        }
    }

    void visit(int entry, FlowRecord.Ending ending, Visitor visitor) {
        read(entry, visitedFlow);
        visitedFlow.values[Layout.COLUMN_END_REASON] = ending.code;
        visited.clear();
        visited.add(visitedFlow);
        visitor.visit(visited, slotAddress(entry));
    }

    /** The address of an int that is the entry's number, until the next call. */
    long slotAddress(int entry) {
        visitedSlot.putInt(0, entry);
        return visitedSlot.addressOffset();
    }

    int unsaved() {
        return pool.size() - pool.saved();
    }

    /** Removes every entry. */
    void clear() {
        if (size() < index.slots() / 64) {
            forEach(this::remove);
        } else {
            index.clear();
        }
        pool.clear();
        unseenFlows = 0;
        unseenVariance = 0;
    }

    void remove(int entry) {
        beforeChange(entry);
        index.remove(fingerprint(entry), entry);
        pool.release(entry);
    }

    /** Removes the first {@code count} of these entries, faster than one by one. */
    void removeAll(int[] chosen, int count) {
        for (int i = 0; i < count; i++) {
            index.fetch(fingerprint(chosen[i]));
        }
        for (int i = 0; i < count; i++) {
            remove(chosen[i]);
        }
    }

    private long fingerprint(int entry) {
        return getInt(birth(entry) + FINGERPRINT) & 0xFFFFFFFFL;
    }

    long lastSeen(int entry) {
        return getLong(counters(entry) + LAST_SEEN);
    }

    double probability(int entry) {
        return has(entry, SAMPLED) ? getDouble(sampling(entry)) : 1;
    }

    long residualPackets(int entry) {
        long thinned = has(entry, SAMPLED) ? getLong(sampling(entry) + THINNED_PACKETS) : 0;
        return getLong(counters(entry) + PACKETS) - thinned;
    }

    double residualBytes(int entry) {
        double thinned = has(entry, SAMPLED) ? getDouble(sampling(entry) + THINNED_BYTES) : 0;
        return (double) getLong(counters(entry) + BYTES) - thinned;
    }

    double firstPacketBytes(int entry) {
        return getFloat(birth(entry) + FIRST_BYTES);
    }

    /** Sets what the estimators see. The raw counters stay, and later packets add to both. */
    void resample(int entry, double probability, long residualPackets, double residualBytes, double firstBytes) {
        stopStandingIn(entry);
        long at = counters(entry);
        putDouble(sampling(entry), probability);
        putLong(sampling(entry) + THINNED_PACKETS, getLong(at + PACKETS) - residualPackets);
        putDouble(sampling(entry) + THINNED_BYTES, (double) getLong(at + BYTES) - residualBytes);
        putFloat(birth(entry) + FIRST_BYTES, (float) firstBytes);
        putLong(at + KEY_WORD, getLong(at + KEY_WORD) | SAMPLED | (residualPackets == 1 ? STANDS_IN : 0));
        if (residualPackets == 1) {
            addUnseen(probability, 1);
        }
    }

    private void stopStandingIn(int entry) {
        if (has(entry, STANDS_IN)) {
            long at = counters(entry) + KEY_WORD;
            putLong(at, getLong(at) & ~STANDS_IN);
            addUnseen(getDouble(sampling(entry)), -1);
        }
    }

    private void addUnseen(double probability, int sign) {
        double weight = 1 / probability;
        unseenFlows += sign * (weight - 1);
        unseenVariance += sign * (weight - 1) * weight;
    }

    void read(int entry, FlowRecord into) {
        long at = counters(entry);
        into.values[Layout.COLUMN_SRC_HIGH] = getLong(at);
        into.values[Layout.COLUMN_SRC_LOW] = getLong(at + 8);
        into.values[Layout.COLUMN_DST_HIGH] = getLong(at + 16);
        into.values[Layout.COLUMN_DST_LOW] = getLong(at + 24);
        KeyWord.spread(getLong(at + KEY_WORD), into.values);
        into.values[Layout.COLUMN_LAST_SEEN] = getLong(at + LAST_SEEN);
        into.values[Layout.COLUMN_PACKETS] = getLong(at + PACKETS);
        into.values[Layout.COLUMN_BYTES] = getLong(at + BYTES);
        into.values[Layout.COLUMN_FIRST_SEEN] = getLong(birth(entry));
        into.values[Layout.COLUMN_FIRST_BYTES] = Double.doubleToRawLongBits(firstPacketBytes(entry));
        into.values[Layout.COLUMN_PROBABILITY] = Double.doubleToRawLongBits(probability(entry));
        into.values[Layout.COLUMN_RESIDUAL_PACKETS] = residualPackets(entry);
        into.values[Layout.COLUMN_RESIDUAL_BYTES] = Double.doubleToRawLongBits(residualBytes(entry));
    }

    /** Visits every entry. The visitor may remove the one that it is given. */
    void forEach(IntConsumer visitor) {
        for (int block = 0; block < pool.blocks(); block++) {
            visit(block, pool.taken(block), visitor);
        }
    }

    /** Visits the entries last seen before {@code time}. The visitor must remove them. */
    void forEachBefore(long time, IntConsumer visitor) {
        for (int block = 0; block < pool.blocks(); block++) {
            if (pool.oldest(block) < time) {
                visit(block, due(block, time), visitor);
            }
        }
    }

    private long due(int block, long time) {
        long due = 0;
        long oldestLeft = Long.MAX_VALUE;
        for (long rest = pool.taken(block); rest != 0; rest &= rest - 1) {
            int entry = (block << EntryPool.BLOCK_SHIFT) + Long.numberOfTrailingZeros(rest);
            if (lastSeen(entry) < time) {
                due |= Long.lowestOneBit(rest);
            } else {
                oldestLeft = Math.min(oldestLeft, lastSeen(entry));
            }
        }
        pool.setOldest(block, oldestLeft);
        return due;
    }

    private static void visit(int block, long chosen, IntConsumer visitor) {
        for (long rest = chosen; rest != 0; rest &= rest - 1) {
            visitor.accept((block << EntryPool.BLOCK_SHIFT) + Long.numberOfTrailingZeros(rest));
        }
    }

    private boolean has(int entry, long flag) {
        return (getLong(counters(entry) + KEY_WORD) & flag) != 0;
    }

    private long counters(int entry) {
        return counters + (long) entry * COUNTERS_LENGTH;
    }

    private long birth(int entry) {
        return births + (long) entry * BIRTH_LENGTH;
    }

    private long sampling(int entry) {
        return samplings + (long) entry * SAMPLING_LENGTH;
    }

    @Override
    public void close() {
        index.close();
        memory.close();
    }
}
