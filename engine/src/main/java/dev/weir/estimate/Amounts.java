package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import java.util.List;

/** What each flow of a batch adds to the sums of a group. It is worked out once for all the tables. */
final class Amounts {
    /** The estimate less the count, for flows, packets and bytes; and then their three variances. */
    static final int ADJUSTMENTS = 6;

    final long[] packets = new long[FlowBatch.capacity()];
    final long[] bytes = new long[FlowBatch.capacity()];
    /** Filled in only if the batch is {@link #sampled}. */
    final double[] adjustments = new double[FlowBatch.capacity() * ADJUSTMENTS];

    boolean sampled;
    int size;

    private final Columns estimates =
            new Columns(List.of(FlowField.ESTIMATED_PACKETS, FlowField.ESTIMATED_BYTES, FlowField.FIRST_PACKET_BYTES));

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
