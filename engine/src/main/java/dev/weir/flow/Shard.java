package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_END_REASON;
import static dev.weir.internal.kernels.Layout.COLUMN_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.STOP_ASKED;
import static dev.weir.internal.kernels.Layout.STOP_COUNTERS_FULL;
import static dev.weir.internal.kernels.Layout.STOP_NEEDS_GAPS;
import static dev.weir.internal.kernels.Layout.STOP_NEEDS_SLOTS;
import static dev.weir.internal.kernels.Layout.STOP_OUTSIDE_WINDOW;
import static dev.weir.internal.kernels.Layout.STOP_OVER_LIMIT;
import static dev.weir.internal.kernels.Layout.TABLE_ADMITTED;
import static dev.weir.internal.kernels.Layout.TABLE_STOP_SLOT;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.kernels.KeyWord;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Meters one share of the key space, on one thread. Its only clock is the packets' own. */
final class Shard implements AutoCloseable {
    private static final long SECOND = 1_000_000_000L;

    /** Packets from several queues or interfaces arrive slightly out of order, so routine expiry runs this late. */
    private static final long REORDER_GRACE = SECOND / 10;

    private static final int LARGE_TABLE = 1 << 17;
    private static final long LONGEST_TICK = 3 * SECOND;

    final PeakFlowsEstimate flowDemand = new PeakFlowsEstimate();
    final PeakFlowsEstimate slotDemand = new PeakFlowsEstimate();

    private final MeterSettings settings;
    private final FlowTable table;
    private final ChangeJournal journal;
    private final Admission admission;
    private final FlowBounds bounds;
    private final SlotList.Taker end = this::end;
    private final SlotList ended;
    private final SlotList replaced;
    private final SlotList reported;
    private FlowOutlet outlet;
    private long lastTick;

    /** No entry was last seen after this. */
    private long latest;

    private long packetsSinceTick;
    private long packetsSinceFullScan;

    /** Why the flows end that {@link #reported} is given, unless they were over anyway. */
    private FlowRecord.Ending ending = FlowRecord.Ending.END_OF_INPUT;

    Shard(MeterSettings settings, int number, SplittableRandom coins, FlowOutlet outlet) {
        this.settings = settings;
        this.outlet = outlet;
        table = new FlowTable(settings.capacity().share(number, settings.shards()), number, settings);
        journal = new ChangeJournal(table, settings);
        admission = new Admission(table, journal, settings.probability(), coins, this::withdraw);
        bounds = new FlowBounds(settings.idleTimeout(), settings.window());
        ended = new SlotList(table.memory, end);
        replaced = new SlotList(table.memory, this::replace);
        reported = new SlotList(table.memory, this::report);
    }

    /** Runs an action whose flows go to another outlet. The shard's own thread must be at rest. */
    void divert(FlowOutlet other, Consumer<Shard> action) {
        FlowOutlet own = outlet;
        outlet = other;
        action.accept(this);
        outlet = own;
    }

    /** Names the texts of the run that is to be metered next. */
    void useTexts(@Nullable String[] texts, int first) {
        if (table.sides != null) {
            table.sides.useTexts(texts, first);
        }
    }

    /** Meters this shard's packets out of a hashed run, whose times lie from {@code min} to {@code max}. */
    void meter(long packets, int count, long min, long max) {
        followClock(count, min, max);
        int next = 0;
        while (next < count) {
            long outcome = table.meter(packets, next, count, end, outlet);
            next = (int) outcome;
            long nextTime = packets + (long) next * PACKET_LENGTH + PACKET_TIME;
            switch ((int) (outcome >>> 32)) {
                case STOP_OVER_LIMIT -> relieve(getLong(nextTime - PACKET_LENGTH));
                case STOP_OUTSIDE_WINDOW ->
                    table.setWindow(bounds.windowStart(getLong(nextTime)), bounds.windowLast(getLong(nextTime)));
                case STOP_NEEDS_GAPS -> admission.drawGaps();
                case STOP_NEEDS_SLOTS -> table.memory.findSlots();
                case STOP_COUNTERS_FULL -> table.carry();
                case STOP_ASKED -> answer(nextTime - PACKET_TIME);
                default -> {}
            }
            admission.noteDemand(flowDemand, slotDemand);
        }
    }

    /** Either way the kernel then takes the SYN again, and does not stop for it. */
    private void answer(long syn) {
        putLong(syn + PACKET_KEY, getLong(syn + PACKET_KEY) & ~KeyWord.ASKS);
        int slot = (int) table.memory.get(TABLE_STOP_SLOT);
        if (table.sides != null && table.sides.isEndedBy(slot, syn)) {
            replaced.add(slot / Long.SIZE, 1L << slot);
            replaced.flush();
        }
    }

    /** Flows that are over make room first. Ending a live one early would count it twice, so that is never done. */
    private void relieve(long now) {
        table.memory.growIndexIfFull();
        if (!table.isOverfull()) {
            return;
        }
        table.chooseBefore(bounds.earliestJoining(now), ended);
        // Winning back only a few slots of a large table would mean a sweep for nearly every packet.
        if (table.hasFree(4096)) {
            return;
        }
        if (settings.exact()) {
            throw new TableFullException(settings.capacity(), now);
        }
        admission.makeRoom();
    }

    /** Time moves only as far as a whole run agrees, so one wild timestamp does not end every flow. */
    private void followClock(int count, long min, long max) {
        packetsSinceTick += count;
        // A sweep can read the whole table. While that has room, it waits a little for packets to pay for it.
        boolean dear = table.size() > LARGE_TABLE && packetsSinceTick < table.size() && !table.isAbove(0.5);
        if (!dear || min - lastTick >= Math.min(LONGEST_TICK, settings.idleTimeout() / 16)) {
            advanceTo(min);
        }
        if (max < lastTick - SECOND) {
            lastTick = min;
        }
        packetsSinceFullScan += count;
        long horizon = bounds.latestJoining(FlowBounds.plus(max, REORDER_GRACE));
        // After the clock steps back, flows from its old future are over. The scan is rationed, as it reads them all.
        if (latest > horizon && packetsSinceFullScan >= table.size() / 16) {
            packetsSinceFullScan = 0;
            latest = horizon;
            table.chooseAfter(horizon, ended);
        }
        latest = Math.max(latest, max);
    }

    void advanceTo(long now) {
        if (now - lastTick >= SECOND) {
            long seconds = (now - lastTick) / SECOND;
            lastTick += seconds * SECOND;
            packetsSinceTick = 0;
            long over = bounds.earliestJoining(Math.max(0, now - REORDER_GRACE));
            table.chooseBefore(over, ended);
            table.forgetMissesBefore(over);
            admission.relax(seconds);
        }
    }

    private void end(long slots, int count) {
        remove(read(slots, count, Long.MAX_VALUE), slots, count);
    }

    private void replace(long slots, int count) {
        ending = FlowRecord.Ending.NEXT_CONNECTION;
        remove(read(slots, count, -1), slots, count);
    }

    private void remove(FlowBatch flows, long slots, int count) {
        // A meter with a journal has no workers, so the batch has only these rows.
        journal.ended(flows, slots);
        table.remove(slots, count);
        if (settings.reports()) {
            outlet.commit();
        }
    }

    private void withdraw(long slots, int count) {
        journal.withdrawn(slots, count);
        table.withdraw(slots, count, outlet);
    }

    private void report(long slots, int count) {
        read(slots, count, bounds.earliestJoining(latest) - 1);
        outlet.commit();
    }

    /** Flows last seen up to {@code over} have met one of their own bounds. */
    private FlowBatch read(long slots, int count, long over) {
        FlowBatch flows = outlet.claim(count);
        table.read(slots, count, flows);
        long lastSeen = flows.address(COLUMN_LAST_SEEN, flows.size() - count);
        long reasons = flows.address(COLUMN_END_REASON, flows.size() - count);
        for (long at = 0; at < (long) count * Long.BYTES; at += Long.BYTES) {
            long time = getLong(lastSeen + at);
            putLong(reasons + at, (time <= over ? bounds.ending(time) : ending).code);
        }
        return flows;
    }

    /** Reports every open flow. The table is not used again, so nothing is removed from it. */
    void finish() {
        table.memory.freeIndex();
        reportAll(FlowRecord.Ending.END_OF_INPUT);
    }

    void endWindow() {
        reportAll(FlowRecord.Ending.WINDOW_END);
        table.clear();
        admission.cleared();
        journal.cleared();
        latest = 0;
    }

    private void reportAll(FlowRecord.Ending why) {
        journal.checkpoint(table.hasDoubts());
        ending = why;
        if (settings.reports()) {
            table.chooseAll(reported);
        }
    }

    void restartStatistics() {
        admission.forgetLowest();
        table.sieves.clear();
        table.memory.set(TABLE_ADMITTED, 0);
        flowDemand.forget();
        slotDemand.forget();
    }

    void checkpoint() {
        journal.checkpoint(false);
    }

    void noteDropped(long time) {
        table.doubt(bounds.latestJoining(Math.max(time, latest)));
    }

    MissedPacketSieves sieves() {
        return table.sieves;
    }

    void halveProbability() {
        admission.halve();
    }

    int slots() {
        return table.slots();
    }

    /** See {@link TableMemory#touchAhead}. */
    void touchAhead(int slots) {
        table.memory.touchAhead(slots);
    }

    MeterState state() {
        return new MeterState(table.size(), table.unsaved(), table.memory.get(TABLE_ADMITTED), admission.probability());
    }

    long textsLeftOut() {
        return table.sides == null ? 0 : table.sides.textsLeftOut();
    }

    double lowestProbability() {
        return admission.lowestProbability();
    }

    @Override
    public void close() {
        table.close();
    }
}
