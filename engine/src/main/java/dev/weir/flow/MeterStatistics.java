package dev.weir.flow;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a meter was given and how it coped. Packets and bytes are counted before sampling, so they are always exact. */
public final class MeterStatistics {
    private record Table(
            double configuredProbability,
            long capacity,
            String kernels,
            double peak,
            long forExact,
            long bytesForExact,
            long textsLeftOut) {}

    private final long packets;
    private final long bytes;
    private final long largestPacket;
    private final double lowestProbability;
    private final Table table;
    private final MeterState state;
    private @Nullable MissedTraffic missed;

    private MeterStatistics(
            long packets, long bytes, long largestPacket, double lowestProbability, Table table, MeterState state) {
        this.packets = packets;
        this.bytes = bytes;
        this.largestPacket = largestPacket;
        this.lowestProbability = packets == 0 ? 1 : lowestProbability;
        this.table = table;
        this.state = state;
    }

    /** Statistics for summarising records that were stored. What they say of the table and the kernels is empty. */
    public static MeterStatistics ofStored(long packets, long bytes, long largestPacket, double lowestProbability) {
        if ((packets | bytes | largestPacket) < 0 || !(lowestProbability > 0 && lowestProbability <= 1)) {
            throw new IllegalArgumentException("counts must not be negative, and a probability is above 0, up to 1");
        }
        Table table = new Table(1, 0, "", 0, 0, 2 * TableSize.BYTES_PER_SLOT, 0);
        return new MeterStatistics(packets, bytes, largestPacket, lowestProbability, table, MeterState.NONE);
    }

    static MeterStatistics of(MeterSettings settings, long packets, long bytes, long largest, List<Shard> shards) {
        double lowest = 1;
        double peak = 0;
        double mostFlows = 0;
        double mostSlots = 0;
        long textsLeftOut = 0;
        MeterState state = MeterState.NONE;
        for (Shard shard : shards) {
            double q = shard.lowestProbability();
            lowest = Math.min(lowest, q);
            peak += shard.flowDemand.peak();
            mostFlows = Math.max(mostFlows, shard.flowDemand.safePeak((1 - q) / q));
            mostSlots = Math.max(mostSlots, shard.slotDemand.safePeak(2 * (1 - q) / q));
            state = state.plus(shard.state());
            textsLeftOut += shard.textsLeftOut();
        }
        // The extra 1% allows for another secret sharing the keys out differently.
        long forExact = (long) Math.ceil(1.01 * Math.min(mostFlows * shards.size(), (double) packets));
        long slotsForExact = Math.min(2 * forExact, (long) Math.ceil(1.01 * mostSlots * shards.size()));
        Table table = new Table(
                settings.probability(),
                settings.capacity().flows(),
                settings.kernels().name(),
                peak,
                forExact,
                Math.max(2, slotsForExact) * settings.details().bytesPerSlot(),
                textsLeftOut);
        return new MeterStatistics(packets, bytes, largest, lowest, table, state);
    }

    /** The same statistics, with what their meter missed. */
    public MeterStatistics withMissed(MissedTraffic traffic) {
        MeterStatistics copy = new MeterStatistics(packets, bytes, largestPacket, lowestProbability, table, state);
        copy.missed = traffic;
        return copy;
    }

    /**
     * What is known of the packets that are in no record. A meter that is not exact has it at its end, at the end of a
     * window and just after a checkpoint, unless it was told to {@linkplain FlowMeter.Builder#sample sample}.
     */
    public Optional<MissedTraffic> missed() {
        return Optional.ofNullable(missed);
    }

    /** Every packet that the meter was given, whether or not it was counted in a flow. */
    public long packets() {
        return packets;
    }

    /** The sum of the IP lengths of all the {@link #packets()}. */
    public long bytes() {
        return bytes;
    }

    /** The greatest IP length of any packet, which bounds what one packet can add to an estimate of bytes. */
    public long largestPacketBytes() {
        return largestPacket;
    }

    /** Whether every packet was counted in a flow. */
    public boolean exact() {
        return lowestProbability == 1;
    }

    /** The admission probability that the meter was built with: 1 unless it was told to sample. */
    public double configuredProbability() {
        return table.configuredProbability;
    }

    /** The lowest admission probability that the meter reached. */
    public double lowestProbability() {
        return lowestProbability;
    }

    /** The admission probability at this moment. */
    public double probability() {
        return state.probability();
    }

    /** The flows in the table at this moment. */
    public long openFlows() {
        return state.entries();
    }

    /** How many of those a {@link FlowMeter#checkpoint()} would hand over. */
    public long unsavedFlows() {
        return state.unsaved();
    }

    /** How many flows have entered the table. */
    public long admittedFlows() {
        return state.admitted();
    }

    /** How many flows the table can hold. If it was sized by its memory, an IPv6 flow counts twice. */
    public long capacity() {
        return table.capacity;
    }

    /** The most flows that an exact meter would have held at once; an estimate unless {@link #exact()}. */
    public double peakOpenFlows() {
        return table.peak;
    }

    /** A table size that would have kept this run exact, allowing for the error in {@link #peakOpenFlows()}. */
    public long capacityForExact() {
        return Math.max(1, table.forExact);
    }

    /** A budget in bytes that would have kept this run exact, with its share of IPv6. */
    public long memoryForExact() {
        return table.bytesForExact;
    }

    /** How often, since the meter was built, a flow lost a name because the open flows had too many different ones. */
    public long namesLeftOut() {
        return table.textsLeftOut;
    }

    /** "java", or "native-" and an instruction set. */
    public String kernels() {
        return table.kernels;
    }
}
