package dev.weir.internal.store;

import dev.weir.Detail;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.BothEnds;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.columns.CollectedSums;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.FlowBatcher;
import dev.weir.internal.columns.KeyColumns;
import dev.weir.internal.columns.Scaling;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A sink that makes the summary of one window. */
final class WindowSummarizer implements FlowSink {
    private static final List<FlowField> FIELDS = Stream.concat(
                    Fields.KEY.stream(),
                    Stream.of(
                            FlowField.PACKETS,
                            FlowField.BYTES,
                            FlowField.FIRST_SEEN,
                            FlowField.SAMPLING_PROBABILITY,
                            FlowField.ESTIMATED_FLOWS,
                            FlowField.FIRST_PACKET_BYTES))
            .toList();

    private final WindowId id;
    private final long startNanos;
    private final long slotNanos;
    private final Summarizer summarizer = Summarizer.withoutLabels(Candidates.LEAST);
    private final MinWiseSketch keys = new MinWiseSketch(WindowSummary.MINIMA, 0);
    private final FlowBatcher staging = new FlowBatcher(this::addAll);
    private final FlowBatcher senders = new FlowBatcher(this::addSenders);
    private final BothEnds bothEnds = new BothEnds(senders, senders);
    private final Columns columns = new Columns(FIELDS);
    private final KeyColumns keyColumns = new KeyColumns(columns);
    private final long[] hashedKeys = new long[FlowBatch.capacity()];
    private final double[] slotFlows;
    private final double[] slotVariances;
    private final Set<Detail> details = EnumSet.noneOf(Detail.class);
    private @Nullable CollectedSums collected;
    private long records;
    private long packets;
    private long bytes;
    private double largestPacket;
    private double lowestProbability = 1;

    WindowSummarizer(WindowId id) {
        this.id = id;
        startNanos = TimeUnit.SECONDS.toNanos(id.start().getEpochSecond());
        slotNanos = TimeUnit.SECONDS.toNanos(id.slotSeconds());
        slotFlows = new double[id.slots()];
        slotVariances = new double[id.slots()];
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void addAll(FlowBatch flows) {
        int count = flows.size();
        summarizer.acceptAll(flows);
        columns.load(flows);

        details.addAll(Fields.detailsOf(flows));
        records += count;
        findExtremes(columns.of(FlowField.FIRST_PACKET_BYTES), columns.of(FlowField.SAMPLING_PROBABILITY), count);
        countInSlots(columns.of(FlowField.FIRST_SEEN), columns.of(FlowField.ESTIMATED_FLOWS), count);
        if (flows.has(Detail.BIFLOW)) {
            bothEnds.acceptAll(flows);
        } else if (flows.has(Detail.EXPORTER)) {
            collected = collected != null ? collected : new CollectedSums();
            collected.add(flows);
            hashKeys(count);
            sketchKeys(count);
        } else {
            addSent(count);
        }
    }

    private void addSenders(FlowBatch conversations) {
        columns.load(conversations);
        addSent(conversations.size());
    }

    /** Each direction by itself, so that a probe with conversations compares with one without. */
    private void addSent(int count) {
        hashKeys(count);
        sketchKeys(count);
        packets += sum(columns.of(FlowField.PACKETS), count);
        bytes += sum(columns.of(FlowField.BYTES), count);
    }

    private void hashKeys(int count) {
        for (int row = 0; row < count; row++) {
            hashedKeys[row] = Keys.of(keyColumns.at(row));
        }
    }

    private void sketchKeys(int count) {
        for (int row = 0; row < count; row++) {
            keys.add(hashedKeys[row]);
        }
    }

    private static long sum(long[] values, int count) {
        long sum = 0;
        for (int row = 0; row < count; row++) {
            sum += values[row];
        }
        return sum;
    }

    /** Doubles that are not negative compare as their bits do, which is much faster. */
    private void findExtremes(long[] firstBytes, long[] probabilities, int count) {
        long largest = Double.doubleToRawLongBits(largestPacket);
        long lowest = Double.doubleToRawLongBits(lowestProbability);
        for (int row = 0; row < count; row++) {
            largest = Math.max(largest, firstBytes[row]);
            lowest = Math.min(lowest, probabilities[row]);
        }
        largestPacket = Double.longBitsToDouble(largest);
        lowestProbability = Double.longBitsToDouble(lowest);
    }

    private void countInSlots(long[] firstSeen, long[] estimatedFlows, int count) {
        for (int row = 0; row < count; row++) {
            int slot = (int) Math.max(0, Math.min((firstSeen[row] - startNanos) / slotNanos, slotFlows.length - 1));
            double flows = Double.longBitsToDouble(estimatedFlows[row]);
            slotFlows[slot] += flows;
            slotVariances[slot] += flows * (flows - 1);
        }
    }

    WindowSummary summary(Totals counted, @Nullable MissedTraffic missed, long lostRecords, Surges surges) {
        staging.flush();
        Totals totals = counted.atLeast(packets, bytes, (long) largestPacket, lowestProbability);
        totals = collected == null ? totals : caughtUp(totals, collected);
        MergeableSummary sums =
                totals.collected() != null ? summarizer.mergeable() : summarizer.mergeable(statistics(totals, missed));
        Summary summary = sums.summary(Summarizer.MAX_TOP);
        Candidates lists = Candidates.of(summary);
        return new WindowSummary(
                id,
                totals,
                records,
                lostRecords,
                summary.flows(),
                summary.sizeHistogram(),
                DoubleStream.of(slotFlows).boxed().toList(),
                DoubleStream.of(slotVariances).boxed().toList(),
                lists.tops(),
                WindowSummary.encoded(lists),
                missed != null,
                surges.jumps(summary.flows(), summary.sizeOneFlows()),
                WindowSummary.encoded(SharedKeys.of(keys)),
                null,
                null,
                WindowSummary.encoded(details),
                weights(totals));
    }

    /**
     * The records can be ahead of the totals, or have outlived them. But the sum of a sample of the records may also
     * exceed them by chance.
     */
    private Totals caughtUp(Totals totals, CollectedSums sums) {
        List<Double> zeros = Collections.nCopies(id.slots(), 0.0);
        Totals.Collected known = totals.collected();
        if (known != null && sums.anyLeftOut()) {
            return totals;
        }
        known = known != null ? known : new Totals.Collected(false, 0, 0, zeros, zeros, 0, 0, 0, 0, false);
        return totals.atLeast((long) sums.packets(), (long) sums.bytes(), 0, 1)
                .collecting(known.atLeast(sums.packetsVariance(), sums.bytesVariance()));
    }

    /** The totals can know of a sampling that has left no record of its own. */
    private @Nullable SampleWeights weights(Totals totals) {
        if (totals.collected() == null || totals.lowestProbability() == 1) {
            return null;
        }
        return collected != null && collected.lowestProbability() < 1
                ? collected.weights()
                : SampleWeights.ofPackets(totals.lowestProbability(), Scaling.USUAL_LARGEST_PACKET);
    }

    /** An open window's table may have moved on since its totals, so with what was missed they are added up anew. */
    private MeterStatistics statistics(Totals totals, @Nullable MissedTraffic missed) {
        long largest = totals.largestPacketBytes();
        if (missed == null) {
            return MeterStatistics.ofStored(totals.packets(), totals.bytes(), largest, totals.lowestProbability());
        }
        MissedTraffic.Amount rest = missed.total();
        return MeterStatistics.ofStored(
                        packets + rest.packets(), bytes + rest.bytes(), largest, totals.lowestProbability())
                .withMissed(missed);
    }
}
