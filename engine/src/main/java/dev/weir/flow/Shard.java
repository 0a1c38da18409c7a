package dev.weir.flow;

import dev.weir.internal.OffHeap;
import dev.weir.internal.kernels.Layout;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.agrona.UnsafeApi;

/** Meters one share of the key space, on one thread. Its only clock is the packets' own. */
final class Shard implements AutoCloseable {
    private static final long SECOND = 1_000_000_000L;
    /** Packets from several queues or interfaces arrive slightly out of order, so routine expiry runs this late. */
    private static final long REORDER_GRACE = SECOND / 10;

    private final MeterSettings settings;
    private final int number;
    private final int capacity;
    private final FlowTable table;
    private final Journal journal;
    private final FlowTable.Visitor noteEnded;
    private final Admission admission;
    private final FlowBounds bounds;
    private final OffHeap ownPackets;
    /** Which packets of a batch the kernel has left. */
    private final OffHeap left;
    /** By some bits of its fingerprint, the last batch that admitted a key. */
    private final byte[] admittedIn = new byte[1 << 12];

    private final IntConsumer expireEntry = this::expire;
    private final IntConsumer expireIfAhead = this::expireIfAhead;

    private RecordOutlet outlet;
    private byte batchNumber;
    private long lastTick;
    /** No entry was last seen after this. */
    private long latest;

    private long packetsSinceFullScan;
    private long admitted;
    private double peakOpenFlows;
    private double peakVariance;

    Shard(MeterSettings settings, int number, SplittableRandom coins, RecordOutlet outlet) {
        this.settings = settings;
        this.number = number;
        this.outlet = outlet;
        capacity = (settings.capacity() + number) / settings.shards();
        // A spare slot lets the admission that overfills the table be thinned like any other entry.
        table = new FlowTable(capacity + 1, settings);
        journal = new Journal(table, settings.journal(), settings.kernels());
        noteEnded = journal::ended;
        admission = new Admission(table, journal, capacity + 1, settings.probability(), coins);
        bounds = new FlowBounds(settings.idleTimeout(), settings.window());
        left = new OffHeap((long) PacketRecord.PER_BATCH * Integer.BYTES, settings.kernels());
        ownPackets = new OffHeap((long) PacketRecord.PER_BATCH * PacketRecord.LENGTH, settings.kernels());
    }

    /** Runs an action whose flows go to another outlet. The shard's own thread must be at rest. */
    void divert(RecordOutlet other, Consumer<Shard> action) {
        RecordOutlet own = outlet;
        outlet = other;
        action.accept(this);
        outlet = own;
    }

    /** Meters this shard's packets out of a hashed batch, whose times run from {@code min} to {@code max}. */
    void meter(long batch, int count, long min, long max) {
        long since = followClock(count, min, max);
        if (settings.shards() == 1) {
            meterAll(batch, count, since);
            return;
        }
        int own = 0;
        for (int i = 0; i < count; i++) {
            long packet = PacketRecord.at(batch, i);
            if (PacketRecord.shard(packet, settings.shards()) == number) {
                UnsafeApi.copyMemory(packet, PacketRecord.at(ownPackets.address(), own++), PacketRecord.LENGTH);
            }
        }
        meterAll(ownPackets.address(), own, since);
    }

    /** The kernel counts out of turn, so it may count only where the order of the packets cannot matter. */
    private void meterAll(long batch, int count, long since) {
        boolean mayFill = table.size() > capacity - count;
        int others = table.countAll(batch, count, mayFill ? Long.MAX_VALUE : since, left.address());
        batchNumber++;
        for (int i = refuseFirst(others); i < others; i++) {
            int note = note(i);
            meterOne(PacketRecord.at(batch, note >>> 1), (note & 1) != 0);
        }
    }

    /** Until a batch's first admission, a key that the kernel missed is still absent. Returns how many it took. */
    private int refuseFirst(int others) {
        int most = (int) Math.min(others, admission.refusals());
        int refused = 0;
        while (refused < most && (note(refused) & 1) != 0) {
            refused++;
        }
        admission.refuse(refused);
        return refused;
    }

    private int note(int number) {
        return UnsafeApi.getInt(left.address() + (long) number * Integer.BYTES);
    }

    private int admissionSlot(long packet) {
        return (int) PacketRecord.fingerprint(packet) & (admittedIn.length - 1);
    }

    private void meterOne(long packet, boolean wasAbsent) {
        boolean absent = wasAbsent && admittedIn[admissionSlot(packet)] != batchNumber;
        int entry = absent ? FlowTable.ABSENT : table.find(packet);
        if (entry == FlowTable.ABSENT) {
            if (admission.admits()) {
                admit(packet);
            }
        } else if (bounds.separate(table.lastSeen(entry), PacketRecord.time(packet))) {
            cut(entry, packet);
        } else {
            table.count(entry, packet);
        }
    }

    private void admit(long packet) {
        admitted++;
        admittedIn[admissionSlot(packet)] = batchNumber;
        table.add(packet, admission.probability());
        if (table.size() > capacity) {
            relieve(PacketRecord.time(packet));
        }
        notePeak();
    }

    private void notePeak() {
        if (table.openFlows() > peakOpenFlows) {
            peakOpenFlows = table.openFlows();
            peakVariance = table.openFlowsVariance();
        }
    }

    private void cut(int entry, long packet) {
        end(entry);
        if (admission.admits()) {
            admitted++;
            table.restart(entry, packet, admission.probability());
        } else {
            table.remove(entry);
        }
    }

    /** Flows that are over make room first. Ending a live one early would count it twice, so that is never done. */
    private void relieve(long now) {
        table.forEachBefore(bounds.earliestJoining(now), expireEntry);
        // Winning back only a few slots of a large table would mean a sweep for nearly every packet.
        if (table.size() <= capacity - capacity / 4096) {
            return;
        }
        if (settings.exact()) {
            throw new TableFullException(settings.capacity(), now);
        }
        admission.makeRoom();
    }

    /**
     * Time moves only as far as a whole batch agrees, so one wild timestamp does not end every flow. Returns the
     * earliest time that every packet of the batch could share a flow with, or the greatest long if there is none.
     */
    private long followClock(int count, long min, long max) {
        advanceTo(min);
        if (max < lastTick - SECOND) {
            lastTick = min;
        }
        packetsSinceFullScan += count;
        long horizon = bounds.latestJoining(FlowBounds.plus(max, REORDER_GRACE));
        // After the clock steps back, flows from its old future are over. The scan is rationed, as it reads them all.
        if (latest > horizon && packetsSinceFullScan >= table.size() / 16) {
            packetsSinceFullScan = 0;
            latest = horizon;
            table.forEach(expireIfAhead);
        }
        latest = Math.max(latest, max);
        long since = bounds.earliestJoining(max);
        return since <= min ? since : Long.MAX_VALUE;
    }

    void advanceTo(long now) {
        if (now - lastTick >= SECOND) {
            tick(now);
        }
    }

    private void tick(long now) {
        long seconds = (now - lastTick) / SECOND;
        lastTick += seconds * SECOND;
        table.forEachBefore(bounds.earliestJoining(now - REORDER_GRACE), expireEntry);
        admission.relax(seconds);
    }

    private void expireIfAhead(int entry) {
        if (table.lastSeen(entry) > latest) {
            expire(entry);
        }
    }

    private void expire(int entry) {
        end(entry);
        table.remove(entry);
    }

    private void end(int entry) {
        if (settings.journal() != null) {
            table.visit(entry, bounds.ending(table.lastSeen(entry)), noteEnded);
        }
        report(entry, bounds.ending(table.lastSeen(entry)));
    }

    private void report(int entry, FlowRecord.Ending ending) {
        FlowRecord flow = outlet.claim();
        table.read(entry, flow);
        flow.values[Layout.COLUMN_END_REASON] = ending.code;
        outlet.commit();
    }

    /** Reports every open flow. The table is not used again, so nothing is removed from it. */
    void finish() {
        reportAll(FlowRecord.Ending.END_OF_INPUT);
    }

    void endWindow() {
        reportAll(FlowRecord.Ending.WINDOW_END);
        table.clear();
        journal.cleared();
        latest = 0;
    }

    void restartStatistics() {
        admission.forgetLowest();
        admitted = 0;
        peakOpenFlows = 0;
        peakVariance = 0;
    }

    void checkpoint() {
        journal.checkpoint();
    }

    void halveProbability() {
        admission.halve();
    }

    private void reportAll(FlowRecord.Ending ending) {
        journal.checkpoint();
        long over = bounds.earliestJoining(latest);
        table.forEach(entry -> {
            long lastSeen = table.lastSeen(entry);
            report(entry, lastSeen < over ? bounds.ending(lastSeen) : ending);
        });
    }

    int size() {
        return table.size();
    }

    /** See {@link FlowTable#touchAhead}. */
    void touchAhead(int size) {
        table.touchAhead(size);
    }

    MeterState state() {
        return new MeterState(table.size(), table.unsaved(), admitted, admission.probability());
    }

    double lowestProbability() {
        return admission.lowestProbability();
    }

    double peakOpenFlows() {
        return peakOpenFlows;
    }

    double peakVariance() {
        return peakVariance;
    }

    @Override
    public void close() {
        table.close();
        ownPackets.close();
        left.close();
    }
}
