package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.FlowBatcher;
import java.time.Duration;
import java.util.List;

/** Learns from a meter's flows, exact or sampled, what a {@link Planner} needs to know. For one thread. */
public final class TrafficSurvey implements FlowSink {
    private final double[] flows = new double[SizeDistribution.group(Long.MAX_VALUE) + 1];
    private final double[] sizeSums = new double[flows.length];
    private final double[] sizeCounts = new double[flows.length];
    private final Columns columns = new Columns(List.of(
            FlowField.PACKETS,
            FlowField.RESIDUAL_PACKETS,
            FlowField.SAMPLING_PROBABILITY,
            FlowField.FIRST_SEEN,
            FlowField.LAST_SEEN));
    private final FlowBatcher staging = new FlowBatcher(this::addAll);
    private double total;
    private double gapNanos;
    private double gaps;

    /** A survey that has seen no flows. Make it a meter's sink. */
    public TrafficSurvey() {}

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void addAll(FlowBatch batch) {
        columns.load(batch);
        long[] packets = columns.of(FlowField.PACKETS);
        long[] residuals = columns.of(FlowField.RESIDUAL_PACKETS);
        long[] probabilities = columns.of(FlowField.SAMPLING_PROBABILITY);
        long[] firstSeen = columns.of(FlowField.FIRST_SEEN);
        long[] lastSeen = columns.of(FlowField.LAST_SEEN);
        for (int row = 0; row < batch.size(); row++) {
            double weight = 1 / Double.longBitsToDouble(probabilities[row]);
            add(residuals[row], weight);
            if (residuals[row] > 1 && weight != 1) {
                add(residuals[row] - 1, 1 - weight);
            }
            gapNanos += (double) (lastSeen[row] - firstSeen[row]);
            gaps += (double) (packets[row] - 1);
        }
    }

    private void add(long size, double weight) {
        int group = SizeDistribution.group(size);
        flows[group] += weight;
        sizeSums[group] += (double) size;
        sizeCounts[group]++;
        total += weight;
    }

    /**
     * A planner for traffic like this.
     *
     * @param meter what the surveyed meter returned when it finished
     * @param idleTimeout that meter's; for none, any duration longer than the capture
     */
    public Planner planner(MeterStatistics meter, Duration idleTimeout) {
        staging.flush();
        double[] sizes = new double[flows.length];
        for (int group = 0; group < sizes.length; group++) {
            sizes[group] = sizeSums[group] / Math.max(1, sizeCounts[group]);
        }
        double gapOverTimeout = gapNanos / Math.max(1, gaps) / (double) idleTimeout.toNanos();
        return new Planner(
                new SizeDistribution(sizes, flows.clone()), total, (double) meter.capacityForExact(), gapOverTimeout);
    }
}
