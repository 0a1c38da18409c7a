package dev.weir.internal.detect;

import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowBatch;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.alerts.Limits;
import org.jspecify.annotations.Nullable;

/**
 * The detectors for one source, of packets or of collected flows. They read what the source gives, ahead of any table,
 * so neither the meter's sampling nor a flow that has not ended hides anything from them.
 *
 * <p>They take two samples, each as large as a fixed budget for a second allows: one of packets, for floods and rates,
 * and one of contacts, for scans. Nothing depends on the wall clock, on chance or on how the traffic is cut into
 * batches. One thread at a time may call it, and it never waits.
 */
public final class Detectors {
    static final long SECOND = 1_000_000_000L;

    private static final int PACKETS_A_SECOND = 512;
    /** A rate must be told from its limit more finely than a flood from none. */
    private static final int FINER_FOR_RATES = 8;
    /** One packet in 256 still shows a flood at the default limit within one stretch. */
    private static final int HIGHEST_PACKET_LEVEL = 8;

    private static final int CONTACTS_A_SECOND = 1024;
    private static final int HIGHEST_CONTACT_LEVEL = 20;
    private static final int PACKET_PATIENCE_SECONDS = 2;
    /** The two directions of a conversation can be exported this far apart. */
    private static final int FLOW_PATIENCE_SECONDS = 20;
    /** More than packets or arrivals are ever out of order. */
    private static final int STEP_BACK_SECONDS = 10;

    private final Findings findings;
    private final Floods floods;
    private final HighRates rates;
    private final Scans scans;
    private final FirstAttempts probes;
    private final WorkBudget packetEffort = new WorkBudget(PACKETS_A_SECOND * FINER_FOR_RATES, HIGHEST_PACKET_LEVEL);
    private final WorkBudget contactEffort =
            new WorkBudget(CONTACTS_A_SECOND * FirstAttempts.NEW_CONTACT, HIGHEST_CONTACT_LEVEL);
    private final PacketSightings packets = new PacketSightings(this);
    private final FlowSightings flows = new FlowSightings(this);
    private @Nullable Limits limits;
    private boolean isOn;
    private long second;
    private long draws;
    private long gap = 1;
    private int gapStride = 1;

    private Detectors(Findings findings, int patienceSeconds) {
        this.findings = findings;
        TriedPorts contacts = new TriedPorts();
        floods = new Floods(findings, contacts, patienceSeconds);
        rates = new HighRates(findings, patienceSeconds);
        scans = new Scans(findings, contacts, floods, patienceSeconds);
        probes = new FirstAttempts(contacts, scans, contactEffort);
        readLimits();
    }

    public static Detectors ofPackets(Findings findings) {
        return new Detectors(findings, PACKET_PATIENCE_SECONDS);
    }

    public static Detectors ofFlows(Findings findings) {
        return new Detectors(findings, FLOW_PATIENCE_SECONDS);
    }

    /** Packets, which also move the time on. */
    public void see(PacketBatch batch) {
        packets.read(batch);
    }

    /** Collected flows. One that ends after {@code latest} is taken to have ended then. */
    public void see(FlowBatch batch, long latest) {
        if (isOn) {
            flows.read(batch, latest);
        }
    }

    /** All that came before this time has been seen. A time long before the last says that the clock was set back. */
    public void advanceTo(long time) {
        if (time >= endOfSecond() || isStepBack(time)) {
            moveTo(time / SECOND);
            findings.advanceTo(second * SECOND);
        }
    }

    boolean isStepBack(long time) {
        return time < (second - STEP_BACK_SECONDS) * SECOND;
    }

    /** Reports what is still waiting, as no more will come. */
    public void finish() {
        floods.moveTo(second);
        rates.moveTo(second);
        scans.moveTo(second + 4 * FLOW_PATIENCE_SECONDS);
    }

    private void moveTo(long next) {
        second = next;
        floods.moveTo(next);
        rates.moveTo(next);
        scans.moveTo(next);
        packetEffort.moveTo(next);
        contactEffort.moveTo(next);
        readLimits();
    }

    @SuppressWarnings("ReferenceEquality") // A reload gives a new object.
    private void readLimits() {
        Limits now = findings.limits();
        if (now != limits) {
            limits = now;
            floods.limit(now.flood());
            rates.limit(now.rates());
            scans.limit(now.scan(), now.scanners());
            isOn = now.flood() > 0 || now.scan() > 0 || rates.hasLimits();
        }
    }

    boolean isOn() {
        return isOn;
    }

    long endOfSecond() {
        return second * SECOND + SECOND;
    }

    /** A contact is looked at if its {@linkplain TriedPorts#lot lot} has none of these bits. */
    long contactMask() {
        return TriedPorts.mask(contactEffort.level());
    }

    void seeContact(TrafficItem seen) {
        probes.see(seen);
    }

    /** One packet in this many is sampled. */
    int stride() {
        return gapStride;
    }

    /** The number of the next packet to be sampled, where the next to come is 1. */
    long gap() {
        return gap;
    }

    /** Passes over packets, and returns how many packets the samples among them stand for. */
    long pass(long count) {
        long weight = 0;
        gap -= count;
        while (gap <= 0) {
            weight += gapStride;
            gapStride = 1 << packetEffort.level();
            // Gaps of one length could fall in step with the traffic.
            gap += 1 + FixedHashes.below(FixedHashes.draw(0, draws++), 2L * gapStride - 1);
        }
        return weight;
    }

    void seeSample(TrafficItem seen) {
        int work = 1 + (floods.see(seen) + rates.see(seen)) / 4;
        packetEffort.spend(rates.hasLimits() ? work : work * FINER_FOR_RATES);
    }
}
