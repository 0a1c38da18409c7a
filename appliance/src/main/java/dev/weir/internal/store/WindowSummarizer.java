package dev.weir.internal.store;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.KeyColumns;
import dev.weir.internal.columns.Staging;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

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
    private final Summarizer summarizer = new Summarizer(WindowSummary.TOP);
    private final MinWiseSketch keys = new MinWiseSketch(WindowSummary.MINIMA, 0);
    private final Staging staging = new Staging(this::addAll);
    private final Columns columns = new Columns(FIELDS);
    private final KeyColumns keyColumns = new KeyColumns(columns);
    private final long[] hashedKeys = new long[FlowBatch.capacity()];
    private final double[] slotFlows;
    private final double[] slotVariances;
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
        hashKeys(count);
        sketchKeys(count);
        records += count;
        packets += sum(columns.of(FlowField.PACKETS), count);
        bytes += sum(columns.of(FlowField.BYTES), count);
        findExtremes(columns.of(FlowField.FIRST_PACKET_BYTES), columns.of(FlowField.SAMPLING_PROBABILITY), count);
        countInSlots(columns.of(FlowField.FIRST_SEEN), columns.of(FlowField.ESTIMATED_FLOWS), count);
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

    WindowSummary summary(Totals counted, long lostRecords, Surges surges) {
        staging.flush();
        Totals totals = counted.atLeast(packets, bytes, (long) largestPacket, lowestProbability);
        Summary summary = summarizer.summary(MeterStatistics.ofStored(
                totals.packets(), totals.bytes(), totals.largestPacketBytes(), totals.lowestProbability()));
        Tops tops = new Tops(
                summary.topFlows().stream().map(WindowSummarizer::row).toList(),
                rows(summary.topSources(), address -> Map.of(FlowField.SRC_IP, address.toString())),
                rows(summary.topDestinations(), address -> Map.of(FlowField.DST_IP, address.toString())),
                rows(
                        summary.topPorts(),
                        port -> Map.of(FlowField.PROTOCOL, port.protocol(), FlowField.PORT, port.port())),
                null);
        return new WindowSummary(
                id,
                totals,
                records,
                lostRecords,
                summary.flows(),
                summary.sizeHistogram(),
                DoubleStream.of(slotFlows).boxed().toList(),
                DoubleStream.of(slotVariances).boxed().toList(),
                tops,
                surges.jumps(summary.flows(), summary.sizeOneFlows()),
                WindowSummary.encoded(SharedKeys.of(keys)),
                null);
    }

    private static Row row(Summary.TopFlow flow) {
        FlowKey key = flow.key();
        return new Row(
                Map.of(
                        FlowField.SRC_IP,
                        key.source().toString(),
                        FlowField.DST_IP,
                        key.destination().toString(),
                        FlowField.PROTOCOL,
                        key.protocol(),
                        FlowField.SRC_PORT,
                        key.sourcePort(),
                        FlowField.DST_PORT,
                        key.destinationPort()),
                Estimate.exactly(1),
                flow.packets(),
                flow.bytes());
    }

    private static <K> List<Row> rows(List<Summary.Group<K>> groups, Function<K, Map<FlowField, Object>> key) {
        return groups.stream()
                .map(group -> new Row(key.apply(group.key()), group.flows(), group.packets(), group.bytes()))
                .toList();
    }
}
