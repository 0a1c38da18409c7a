package dev.weir.export;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;

/** Rounds a series of estimates to whole numbers, and carries each remainder on so that the sums agree. */
final class WholeCounts {
    private final FlowField counted;
    private final FlowField estimated;
    private final long[] estimates = new long[FlowBatch.capacity()];
    private double carried;

    WholeCounts(FlowField counted, FlowField estimated) {
        this.counted = counted;
        this.estimated = estimated;
    }

    /** Gives each sampled flow its rounded estimate in place of its count. */
    void replaceSampled(FlowBatch flows, Columns columns) {
        flows.copy(estimated, estimates);
        long[] counts = columns.of(counted);
        long[] probabilities = columns.of(FlowField.SAMPLING_PROBABILITY);
        for (int row = 0; row < flows.size(); row++) {
            if (Double.longBitsToDouble(probabilities[row]) < 1) {
                double estimate = Double.longBitsToDouble(estimates[row]);
                counts[row] = Math.max(0, Math.round(estimate + carried));
                carried += estimate - (double) counts[row];
            }
        }
    }
}
