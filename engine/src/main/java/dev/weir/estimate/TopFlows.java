package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.MeterStatistics;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.TopListCutoff;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the records that a {@link TopListCutoff} by bytes can leave: the heaviest few, and all with a notable share.
 */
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

    /** The first {@link #notableCount} had a notable share of the bytes when they came. The rest are spare. */
    private final List<FlowRecord> notable = new ArrayList<>();

    private int notableCount;
    private long records;
    private long allBytes;

    /** The most that a record which is not notable has counted. */
    private long mostOtherPackets;

    private long mostOtherBytes;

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

    /** Takes a batch with two of its columns, by which nearly every flow is turned away. */
    void addAll(FlowBatch flows, long[] packets, long[] bytes) {
        for (int row = 0; row < flows.size(); row++) {
            allBytes += bytes[row];
        }
        records += flows.size();
        long least = count == 0 ? Long.MAX_VALUE : allBytes / TopListCutoff.SHARES;
        for (int row = 0; row < flows.size(); row++) {
            if ((double) bytes[row] >= threshold) {
                add(flows.record(row));
            }
            if (bytes[row] > least) {
                addNotable(flows.record(row), least);
            } else {
                passOver(packets[row], bytes[row]);
            }
        }
    }

    private void passOver(long packets, long bytes) {
        mostOtherPackets = Math.max(mostOtherPackets, packets);
        mostOtherBytes = Math.max(mostOtherBytes, bytes);
    }

    private void addNotable(FlowRecord flow, long least) {
        if (notableCount == notable.size()) {
            keepAbove(least);
            // Growing in steps, since a steady meter must not allocate.
            while (notable.size() < Math.max(64, 2 * notableCount)) {
                notable.add(flow.copy());
            }
        }
        flow.copyTo(notable.get(notableCount++));
    }

    private void keepAbove(long least) {
        int kept = 0;
        for (int i = 0; i < notableCount; i++) {
            FlowRecord flow = notable.get(i);
            if (flow.bytes() > least) {
                Collections.swap(notable, i, kept++);
            } else {
                passOver(flow.packets(), flow.bytes());
            }
        }
        notableCount = kept;
    }

    private void add(FlowRecord flow) {
        if (heaviest.size() < count) {
            heaviest.add(flow.copy());
        } else if (LIGHTEST_FIRST.compare(flow, heaviest.element()) > 0) {
            heaviest.add(flow.copyTo(heaviest.remove()));
            threshold = weight(heaviest.element());
        }
    }

    FlowList list(MeterStatistics meter, @Nullable MissedTraffic missed) {
        long least = count == 0 ? Long.MAX_VALUE : allBytes / TopListCutoff.SHARES;
        keepAbove(least);
        List<FlowRecord> kept = new ArrayList<>(notable.subList(0, notableCount));
        for (FlowRecord flow : heaviest) {
            if (flow.bytes() <= least) {
                kept.add(flow);
            }
        }
        MissedTraffic.Amount others = kept.size() == records
                ? new MissedTraffic.Amount(0, 0)
                : new MissedTraffic.Amount(mostOtherPackets, mostOtherBytes);
        return new FlowSizes(meter, others).list(kept, missed, new TopListCutoff(count, meter.bytes()));
    }
}
