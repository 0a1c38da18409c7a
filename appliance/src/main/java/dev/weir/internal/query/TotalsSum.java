package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.SumEstimator;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.text.ExportLoss;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Adds up the totals of windows, with the variances and the losses of those that were collected. */
public final class TotalsSum {
    long packets;
    long bytes;
    boolean anyCollected;
    SampleWeights weights = SampleWeights.NONE;

    private double packetsVariance;
    private double bytesVariance;
    private long droppedDatagrams;
    private long missedBySequence;
    private long undecoded;
    private long flowsWithoutRate;
    private boolean lossSuspected;

    public TotalsSum add(WindowSummary window) {
        packets = plus(packets, window.totals().packets());
        bytes = plus(bytes, window.totals().bytes());
        weights = weights.max(window.weightsOrNone());
        Totals.Collected collected = window.totals().collected();
        if (collected != null) {
            anyCollected = true;
            packetsVariance += collected.packetsVariance();
            bytesVariance += collected.bytesVariance();
            droppedDatagrams += collected.droppedDatagrams();
            missedBySequence += collected.missedBySequence();
            undecoded += collected.undecoded();
            flowsWithoutRate += collected.flowsWithoutRate();
            lossSuspected |= collected.lossSuspected();
        }
        return this;
    }

    void add(TotalsSum other) {
        packets = plus(packets, other.packets);
        bytes = plus(bytes, other.bytes);
        weights = weights.max(other.weights);
        anyCollected |= other.anyCollected;
        packetsVariance += other.packetsVariance;
        bytesVariance += other.bytesVariance;
        droppedDatagrams += other.droppedDatagrams;
        missedBySequence += other.missedBySequence;
        undecoded += other.undecoded;
        flowsWithoutRate += other.flowsWithoutRate;
        lossSuspected |= other.lossSuspected;
    }

    /** One record with a wild sampling rate can fill a long. */
    static long plus(long sum, long more) {
        return sum + more < 0 ? Long.MAX_VALUE : sum + more;
    }

    public Estimate packets() {
        return interval(packets, packetsVariance, Measure.PACKETS);
    }

    public Estimate bytes() {
        return interval(bytes, bytesVariance, Measure.BYTES);
    }

    private Estimate interval(long sum, double variance, Measure measure) {
        double padding = packetsVariance + bytesVariance > 0 ? measure.padding(weights) : 0;
        return SumEstimator.interval((double) sum, variance + padding, 1, 1).within(0, Double.MAX_VALUE);
    }

    /** A collected flow need not have a packet. */
    double mostFlows() {
        return anyCollected ? Double.MAX_VALUE : (double) packets;
    }

    /** Null if nothing was. */
    @Nullable
    ExportLoss loss() {
        return ExportLoss.of(droppedDatagrams, missedBySequence, undecoded, flowsWithoutRate, lossSuspected);
    }

    Totals.@Nullable Collected collected(boolean late, double[] slotPacketVariances, double[] slotByteVariances) {
        return !anyCollected
                ? null
                : new Totals.Collected(
                        late,
                        packetsVariance,
                        bytesVariance,
                        DoubleStream.of(slotPacketVariances).boxed().toList(),
                        DoubleStream.of(slotByteVariances).boxed().toList(),
                        droppedDatagrams,
                        missedBySequence,
                        undecoded,
                        flowsWithoutRate,
                        lossSuspected);
    }
}
