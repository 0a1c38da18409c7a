package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.MeterStatistics;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;

/** Keeps the heaviest flows by bytes. */
final class TopFlows {
    /** A total order, so that the list does not depend on the order in which flows end. */
    private static final Comparator<FlowRecord> LIGHTEST_FIRST = Comparator.comparingDouble(TopFlows::weight)
            .thenComparingLong(flow -> -flow.firstSeenNanos())
            .thenComparingLong(FlowRecord::sourceHigh)
            .thenComparingLong(FlowRecord::sourceLow)
            .thenComparingLong(FlowRecord::destinationHigh)
            .thenComparingLong(FlowRecord::destinationLow)
            .thenComparingInt(FlowRecord::protocol)
            .thenComparingInt(FlowRecord::sourcePort)
            .thenComparingInt(FlowRecord::destinationPort);

    private final int count;
    private final PriorityQueue<FlowRecord> heaviest = new PriorityQueue<>(LIGHTEST_FIRST);
    private double threshold;

    TopFlows(int count) {
        this.count = count;
        threshold = count == 0 ? Double.POSITIVE_INFINITY : 0;
    }

    /**
     * Flows compete on what was counted. The summable estimate would let a single packet, standing for 1/q others,
     * push out a flow that is really large.
     */
    private static double weight(FlowRecord flow) {
        return (double) flow.bytes();
    }

    /** Takes a batch with its column of bytes, by which nearly every flow is turned away. */
    void addAll(FlowBatch flows, long[] bytes) {
        for (int row = 0; row < flows.size(); row++) {
            if ((double) bytes[row] >= threshold) {
                add(flows.record(row));
            }
        }
    }

    private void add(FlowRecord flow) {
        if (heaviest.size() < count) {
            heaviest.add(flow.copy());
        } else if (LIGHTEST_FIRST.compare(flow, heaviest.element()) > 0) {
            heaviest.add(flow.copyTo(heaviest.remove()));
            threshold = weight(heaviest.element());
        }
    }

    FlowList list(MeterStatistics meter) {
        return new FlowList(heaviest.stream()
                .sorted(LIGHTEST_FIRST.reversed())
                .map(flow -> describe(flow, meter))
                .toList());
    }

    private static Summary.TopFlow describe(FlowRecord flow, MeterStatistics meter) {
        double q = flow.samplingProbability();
        double packets = (double) flow.packets();
        double bytes = (double) flow.bytes();
        double residual = (double) flow.residualPackets();
        // (138) needs a probability that never changed. For a large flow it agrees with the summable estimate.
        double surplus = meter.lowestProbability() == meter.configuredProbability()
                ? Estimators.missedChance(residual, q) / q
                : 0;
        double missed = Math.max(0, residual + (double) Estimators.mostPacketsMissed(q) - packets);
        return new Summary.TopFlow(
                flow.key(),
                Instant.ofEpochSecond(0, flow.firstSeenNanos()),
                Instant.ofEpochSecond(0, flow.lastSeenNanos()),
                bounded(flow.estimatedPackets() - surplus, packets, missed, meter.packets()),
                bounded(
                        flow.estimatedBytes() - surplus * flow.firstPacketBytes(),
                        bytes,
                        missed * (double) meter.largestPacketBytes(),
                        meter.bytes()));
    }

    private static Estimate bounded(double estimate, double counted, double missed, long total) {
        double atLeastCounted = Math.max(estimate, counted);
        return new Estimate(atLeastCounted, counted, Math.max(atLeastCounted, counted + missed))
                .within(counted, (double) total);
    }
}
