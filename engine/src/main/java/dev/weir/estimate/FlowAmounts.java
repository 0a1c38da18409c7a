package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.CollectedSums;
import dev.weir.internal.columns.Columns;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What each flow of a batch adds to the sums of a group. It is worked out once for all the tables. */
final class FlowAmounts {
    /** The estimate less the count, for flows, packets and bytes; and then their three variances. */
    static final int ADJUSTMENTS = 6;

    /** Thinning leaves parts of packets, as floats. */
    private static final double ROUNDING = 1e-4;

    final long[] packets = new long[FlowBatch.capacity()];
    final long[] bytes = new long[FlowBatch.capacity()];
    /** Filled in only if the batch is {@link #sampled}. */
    final double[] adjustments = new double[FlowBatch.capacity() * ADJUSTMENTS];

    boolean sampled;
    int size;

    private final Columns estimates =
            new Columns(List.of(FlowField.ESTIMATED_PACKETS, FlowField.ESTIMATED_BYTES, FlowField.FIRST_PACKET_BYTES));

    /** Made for the first conversation. */
    private @Nullable Columns reverse;

    /** The columns are the batch's, with its residual packets and sampling probabilities. */
    void load(FlowBatch flows, Columns columns) {
        size = flows.size();
        flows.copy(FlowField.PACKETS, packets);
        flows.copy(FlowField.BYTES, bytes);
        sampled = columns.anySampled();
        if (sampled) {
            estimates.load(flows);
            adjust(columns.of(FlowField.RESIDUAL_PACKETS), columns.of(FlowField.SAMPLING_PROBABILITY));
        }
    }

    /** The same for collected flows, which it also adds to their sums. The counts are what is certain. */
    void loadCollected(FlowBatch flows, Columns columns, CollectedSums sums) {
        size = flows.size();
        flows.copy(FlowField.PACKETS, packets);
        flows.copy(FlowField.BYTES, bytes);
        sampled = sums.add(flows);
        long[] residuals = columns.of(FlowField.RESIDUAL_PACKETS);
        for (int flow = 0; sampled && flow < size; flow++) {
            scale(flow, residuals[flow], sums);
        }
    }

    private void scale(int flow, long residual, CollectedSums sums) {
        double scale = sums.scale(flow);
        double estimatedPackets = scale * (double) packets[flow];
        double estimatedBytes = scale * (double) bytes[flow];
        double admitted = sums.admitted(flow);
        double weight = 1 / (residual == 1 ? admitted * sums.kept(flow) : sums.kept(flow));
        if (admitted < 1) {
            // Another Weir has sent estimates, and no count.
            packets[flow] = 0;
            bytes[flow] = 0;
        }
        int at = flow * ADJUSTMENTS;
        adjustments[at] = weight - 1;
        adjustments[at + 1] = estimatedPackets - (double) packets[flow];
        adjustments[at + 2] = estimatedBytes - (double) bytes[flow];
        adjustments[at + 3] = weight * (weight - 1);
        adjustments[at + 4] = sums.packetsVariance(flow);
        adjustments[at + 5] = sums.bytesVariance(flow);
    }

    /** Of packets (1) or bytes (2). */
    double estimate(int flow, int measure) {
        double counted = (double) (measure == 1 ? packets : bytes)[flow];
        return sampled ? counted + adjustments[flow * ADJUSTMENTS + measure] : counted;
    }

    /** Takes the amounts of some of another's flows. */
    void pick(FlowAmounts all, int[] flows, int count) {
        size = count;
        sampled = all.sampled;
        for (int i = 0; i < count; i++) {
            packets[i] = all.packets[flows[i]];
            bytes[i] = all.bytes[flows[i]];
            if (sampled) {
                System.arraycopy(all.adjustments, flows[i] * ADJUSTMENTS, adjustments, i * ADJUSTMENTS, ADJUSTMENTS);
            }
        }
    }

    /** After {@link #load} of conversations, makes the amounts those of both directions. */
    void addReverse(FlowBatch flows) {
        Columns other = reverseOf(flows);
        addReverse(packets, other.of(FlowField.REVERSE_PACKETS), other.of(FlowField.ESTIMATED_REVERSE_PACKETS), 1);
        addReverse(bytes, other.of(FlowField.REVERSE_BYTES), other.of(FlowField.ESTIMATED_REVERSE_BYTES), 2);
    }

    private void addReverse(long[] counts, long[] counted, long[] estimated, int measure) {
        for (int flow = 0; flow < size; flow++) {
            counts[flow] += counted[flow];
            if (sampled) {
                adjustments[flow * ADJUSTMENTS + measure] +=
                        Double.longBitsToDouble(estimated[flow]) - (double) counted[flow];
            }
        }
    }

    /**
     * After {@link #load} of conversations, leaves the source's part of the first packet alone in the variances. A
     * conversation stands for others in which the source sent if that packet is all that is left of the source's.
     */
    void leaveSources(FlowBatch flows, Columns columns) {
        if (!sampled) {
            return;
        }
        Columns other = reverseOf(flows);
        for (int flow = 0; flow < size; flow++) {
            double q = real(columns, FlowField.SAMPLING_PROBABILITY, flow);
            double first = 1 - real(other, FlowField.FIRST_REVERSE_PACKETS, flow);
            double firstBytes = real(estimates, FlowField.FIRST_PACKET_BYTES, flow)
                    - real(other, FlowField.FIRST_REVERSE_BYTES, flow);
            double residual = (double) columns.of(FlowField.RESIDUAL_PACKETS)[flow]
                    - real(other, FlowField.RESIDUAL_REVERSE_PACKETS, flow);
            double weight = residual < ROUNDING ? 0 : residual - first < ROUNDING ? 1 / q : 1;
            int at = flow * ADJUSTMENTS;
            adjustments[at] = weight - 1;
            adjustments[at + 3] = weight * (weight - 1);
            adjustments[at + 4] = SumEstimator.variance(first, q);
            adjustments[at + 5] = SumEstimator.variance(firstBytes, q);
        }
    }

    private static double real(Columns columns, FlowField field, int flow) {
        return Double.longBitsToDouble(columns.of(field)[flow]);
    }

    private Columns reverseOf(FlowBatch flows) {
        if (reverse == null) {
            reverse = new Columns(List.of(
                    FlowField.REVERSE_PACKETS,
                    FlowField.REVERSE_BYTES,
                    FlowField.ESTIMATED_REVERSE_PACKETS,
                    FlowField.ESTIMATED_REVERSE_BYTES,
                    FlowField.FIRST_REVERSE_PACKETS,
                    FlowField.FIRST_REVERSE_BYTES,
                    FlowField.RESIDUAL_REVERSE_PACKETS));
        }
        reverse.load(flows);
        return reverse;
    }

    private void adjust(long[] residuals, long[] probabilities) {
        long[] estimatedPackets = estimates.of(FlowField.ESTIMATED_PACKETS);
        long[] estimatedBytes = estimates.of(FlowField.ESTIMATED_BYTES);
        long[] firstBytes = estimates.of(FlowField.FIRST_PACKET_BYTES);
        for (int flow = 0; flow < size; flow++) {
            double q = Double.longBitsToDouble(probabilities[flow]);
            double single = residuals[flow] == 1 ? 1 : 0;
            int at = flow * ADJUSTMENTS;
            adjustments[at] = single * (1 / q - 1);
            adjustments[at + 1] = q < 1 ? Double.longBitsToDouble(estimatedPackets[flow]) - (double) packets[flow] : 0;
            adjustments[at + 2] = q < 1 ? Double.longBitsToDouble(estimatedBytes[flow]) - (double) bytes[flow] : 0;
            adjustments[at + 3] = SumEstimator.variance(single, q);
            adjustments[at + 4] = SumEstimator.variance(1, q);
            adjustments[at + 5] = SumEstimator.variance(Double.longBitsToDouble(firstBytes[flow]), q);
        }
    }
}
