package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import dev.weir.internal.text.BoundedFigures;
import java.util.Map;

/**
 * What the intervals of sums over some windows depend on, besides the sums' own variances. Those of several stores
 * combine into what one store with all their windows would have.
 *
 * @param mostPackets like {@code mostBytes} and {@code mostFlows}, what no sum can exceed
 */
public record Precision(
        Sampling sampling,
        double mostFlows,
        double mostPackets,
        double mostBytes,
        long largestPacket,
        long droppedFrames,
        long lostRecords,
        boolean anyCollected) {
    /** Of no window. */
    public static final Precision NONE = new Precision(Sampling.NONE, 0, 0, 0, 0, 0, 0, false);

    public Precision and(Precision other) {
        return new Precision(
                sampling.or(other.sampling),
                Math.min(Double.MAX_VALUE, mostFlows + other.mostFlows),
                mostPackets + other.mostPackets,
                mostBytes + other.mostBytes,
                Math.max(largestPacket, other.largestPacket),
                droppedFrames + other.droppedFrames,
                lostRecords + other.lostRecords,
                anyCollected || other.anyCollected);
    }

    /** A row as it is shown. A store that sampled widens it even without a record of the key. */
    public Row finish(GroupBy by, Map<FlowField, Object> key, PartialRow sums) {
        Sampling coarsest = by.hasWhole(FlowField.EXPORTER) && key.containsKey(FlowField.EXPORTER)
                ? sums.sampling()
                : sampling.or(sums.sampling());
        return shown(row(key, sums, coarsest), by.hasTime());
    }

    Row row(Map<FlowField, Object> key, PartialRow sums, Sampling coarsest) {
        return new Row(
                key,
                interval(sums, Measure.FLOWS, coarsest, mostFlows),
                interval(sums, Measure.PACKETS, coarsest, mostPackets),
                interval(sums, Measure.BYTES, coarsest, mostBytes));
    }

    private Estimate interval(PartialRow sums, Measure measure, Sampling coarsest, double most) {
        double sum = sums.estimate(measure);
        double variance = sums.get(measure, PartialRow.VARIANCE);
        double below = sums.get(measure, PartialRow.BELOW);
        double above = sums.get(measure, PartialRow.ABOVE);
        if (coarsest.lowestProbability() == 1 && variance == 0 && below == 0 && above == 0) {
            return Estimate.exactly(sum);
        }
        double step = measure == Measure.BYTES ? (double) largestPacket : 1;
        Estimate byChance = coarsest.interval(measure, sum, variance, step);
        return new Estimate(sum, byChance.low() - below, byChance.high() + above)
                .within(sums.get(measure, PartialRow.COUNTED), most);
    }

    /**
     * Records that were lost can have held any part of the totals.
     *
     * @param inBucket a bucket of time counts the flows that begin in it, which its packets do not bound
     */
    Row shown(Row row, boolean inBucket) {
        BoundedFigures shown = new BoundedFigures(
                (long) Math.ceil(mostPackets),
                (long) Math.ceil(mostBytes),
                largestPacket,
                droppedFrames,
                inBucket || anyCollected);
        Estimate rowPackets = shown.packets(allowingForLost(row.packets(), (double) shown.allPackets()));
        Estimate rowFlows = allowingForLost(row.flows(), row.flows().high() + (double) lostRecords);
        return new Row(
                row.key(),
                shown.flows(rowFlows, rowPackets),
                rowPackets,
                shown.bytes(allowingForLost(row.bytes(), (double) shown.allBytes())));
    }

    private Estimate allowingForLost(Estimate sum, double most) {
        return lostRecords == 0 ? sum : new Estimate(sum.estimate(), sum.low(), Math.max(sum.high(), most));
    }

    /** For sums that bring their whole uncertainty with them. */
    Precision unpadded() {
        return new Precision(
                Sampling.NONE,
                mostFlows,
                mostPackets,
                mostBytes,
                largestPacket,
                droppedFrames,
                lostRecords,
                anyCollected);
    }
}
