package dev.weir.internal.store;

import dev.weir.internal.store.format.SealedJson;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What was counted in a window, before Weir sampled anything. A meter's figures are exact. Those of a collected window
 * are the exporters' estimates, rounded, and {@code collected} says how good they are.
 *
 * @param from when metering or listening began, or when the window before it ended
 * @param until the time up to which all is counted
 * @param replayed how far into a replay the window's flows reach
 * @param outages when a link was down; null if none was
 * @param collected null in a metered window
 */
public record Totals(
        Instant from,
        Instant until,
        Ending ending,
        long packets,
        long bytes,
        long largestPacketBytes,
        double lowestProbability,
        long droppedFrames,
        List<Long> slotPackets,
        List<Long> slotBytes,
        @Nullable ReplayMark replayed,
        @Nullable List<Outage> outages,
        @Nullable Collected collected)
        implements SealedJson.Versioned {
    public Totals {
        outages = outages == null || outages.isEmpty() ? null : outages;
    }

    /** Of a metered window. */
    public Totals(
            Instant from,
            Instant until,
            Ending ending,
            long packets,
            long bytes,
            long largestPacketBytes,
            double lowestProbability,
            long droppedFrames,
            List<Long> slotPackets,
            List<Long> slotBytes,
            @Nullable ReplayMark replayed,
            @Nullable List<Outage> outages) {
        this(
                from,
                until,
                ending,
                packets,
                bytes,
                largestPacketBytes,
                lowestProbability,
                droppedFrames,
                slotPackets,
                slotBytes,
                replayed,
                outages,
                null);
    }

    /** How a window came to its end. */
    public enum Ending {
        OPEN,
        WINDOW,
        STOP,
        CRASH
    }

    /** A place in a stream of packets, with a digest of all before it. */
    public record ReplayMark(long packets, String digest) {}

    /**
     * What only a window of collected flows has. The variances are those of the exporters' sampling. What was lost is
     * in no estimate.
     *
     * @param late whether it only adds late records to a time that has passed, and so vouches for none of it
     * @param droppedDatagrams those for which a socket had no room
     * @param missedBySequence what sequence numbers say never came, in the exporters' own units
     * @param undecoded data that was given up, for want of a template or as malformed
     * @param flowsWithoutRate sampled flows that were not scaled, as their rate was not known
     * @param lossSuspected whether anything was lost while it was open, or still waited for a template at its end
     */
    public record Collected(
            boolean late,
            double packetsVariance,
            double bytesVariance,
            List<Double> slotPacketVariances,
            List<Double> slotByteVariances,
            long droppedDatagrams,
            long missedBySequence,
            long undecoded,
            long flowsWithoutRate,
            boolean lossSuspected) {
        Collected atLeast(double ofPackets, double ofBytes) {
            return new Collected(
                    late,
                    Math.max(packetsVariance, ofPackets),
                    Math.max(bytesVariance, ofBytes),
                    slotPacketVariances,
                    slotByteVariances,
                    droppedDatagrams,
                    missedBySequence,
                    undecoded,
                    flowsWithoutRate,
                    lossSuspected);
        }

        /** Whether the totals are estimates. Weir's own sampling of records does not make them so. */
        public boolean sampled() {
            return packetsVariance > 0 || bytesVariance > 0;
        }
    }

    static Totals empty(WindowId id) {
        List<Long> zeros = Collections.nCopies(id.slots(), 0L);
        return new Totals(id.start(), id.start(), Ending.OPEN, 0, 0, 0, 1, 0, zeros, zeros, null, null);
    }

    /** For collected flows whose own totals did not outlive a crash. */
    static Totals emptyAndLate(WindowId id) {
        List<Long> zeros = Collections.nCopies(id.slots(), 0L);
        List<Double> none = Collections.nCopies(id.slots(), 0.0);
        Collected late = new Collected(true, 0, 0, none, none, 0, 0, 0, 0, false);
        return new Totals(id.start(), id.start(), Ending.CRASH, 0, 0, 0, 1, 0, zeros, zeros, null, null, late);
    }

    /** A release that knows only version 1 would take a collected window's estimates for exact counts. */
    @Override
    public int formatVersion() {
        return collected == null ? 1 : 2;
    }

    /** See {@link Collected#late()}. Its {@code from} and {@code until} are then both the window's start. */
    public boolean onlyLate() {
        return collected != null && collected.late;
    }

    public List<Outage> outagesOrNone() {
        return outages == null ? List.of() : outages;
    }

    public Totals reaching(@Nullable ReplayMark mark) {
        return with(ending, packets, bytes, largestPacketBytes, lowestProbability, mark);
    }

    /** Whether only time has passed since some earlier totals, which may have made an outage longer. */
    public boolean addsOnlyTimeTo(Totals earlier) {
        return packets == earlier.packets
                && bytes == earlier.bytes
                && ending == earlier.ending
                && droppedFrames == earlier.droppedFrames
                && lowestProbability == earlier.lowestProbability
                && from.equals(earlier.from)
                && outagesOrNone().size() == earlier.outagesOrNone().size()
                && Objects.equals(replayed, earlier.replayed)
                && Objects.equals(collected, earlier.collected);
    }

    Totals collecting(Collected figures) {
        return new Totals(
                from,
                until,
                ending,
                packets,
                bytes,
                largestPacketBytes,
                lowestProbability,
                droppedFrames,
                slotPackets,
                slotBytes,
                replayed,
                outages,
                figures);
    }

    Totals crashed() {
        return ending != Ending.OPEN
                ? this
                : with(Ending.CRASH, packets, bytes, largestPacketBytes, lowestProbability, replayed);
    }

    /** An open window's records can be ahead of its totals, which are then raised to what the records counted. */
    Totals atLeast(long countedPackets, long countedBytes, long largest, double lowest) {
        return with(
                ending,
                Math.max(packets, countedPackets),
                Math.max(bytes, countedBytes),
                Math.max(largestPacketBytes, largest),
                Math.min(lowestProbability, lowest),
                replayed);
    }

    private Totals with(
            Ending how, long allPackets, long allBytes, long largest, double lowest, @Nullable ReplayMark mark) {
        return new Totals(
                from,
                until,
                how,
                allPackets,
                allBytes,
                largest,
                lowest,
                droppedFrames,
                slotPackets,
                slotBytes,
                mark,
                outages,
                collected);
    }
}
