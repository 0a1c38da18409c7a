package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_DST_PORT;
import static dev.weir.internal.kernels.Layout.COLUMN_FIRST_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_PROBABILITY;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_SRC_PORT;

import dev.weir.Detail;

/** Works out the numbers that a batch does not hold. */
final class DerivedFields {
    private DerivedFields() {}

    static void derive(FlowBatch flows, FlowField field, long[] into) {
        if (flows.has(Detail.EXPORTER) && field != FlowField.PORT) {
            scale(flows, field, into);
            return;
        }
        switch (field) {
            case ESTIMATED_PACKETS -> {
                for (int row = 0; row < flows.size(); row++) {
                    long residual = flows.get(COLUMN_RESIDUAL_PACKETS, row);
                    into[row] = Double.doubleToRawLongBits(
                            FlowRecord.estimatedPackets(residual, flows.getDouble(COLUMN_PROBABILITY, row)));
                }
                leaveSources(flows, FlowField.RESIDUAL_REVERSE_PACKETS, FlowField.FIRST_REVERSE_PACKETS, into);
            }
            case ESTIMATED_BYTES -> {
                for (int row = 0; row < flows.size(); row++) {
                    into[row] =
                            Double.doubleToRawLongBits(estimate(flows, COLUMN_RESIDUAL_BYTES, COLUMN_FIRST_BYTES, row));
                }
                leaveSources(flows, FlowField.RESIDUAL_REVERSE_BYTES, FlowField.FIRST_REVERSE_BYTES, into);
            }
            case ESTIMATED_REVERSE_PACKETS ->
                estimate(flows, FlowField.RESIDUAL_REVERSE_PACKETS, FlowField.FIRST_REVERSE_PACKETS, into);
            case ESTIMATED_REVERSE_BYTES ->
                estimate(flows, FlowField.RESIDUAL_REVERSE_BYTES, FlowField.FIRST_REVERSE_BYTES, into);
            case ESTIMATED_FLOWS -> {
                for (int row = 0; row < flows.size(); row++) {
                    boolean standsIn = flows.get(COLUMN_RESIDUAL_PACKETS, row) == 1;
                    double weight = 1 / flows.getDouble(COLUMN_PROBABILITY, row);
                    into[row] = Double.doubleToRawLongBits(weight != 1 && standsIn ? weight : 1);
                }
            }
            case PORT -> {
                for (int row = 0; row < flows.size(); row++) {
                    into[row] = Math.min(flows.get(COLUMN_SRC_PORT, row), flows.get(COLUMN_DST_PORT, row));
                }
            }
            default -> throw new IllegalArgumentException(field.label() + " is not a number");
        }
    }

    private static void scale(FlowBatch flows, FlowField field, long[] into) {
        if (field.type() != FlowField.Type.DOUBLE) {
            throw new IllegalArgumentException(field.label() + " is not a number");
        }
        int sent = field == FlowField.ESTIMATED_PACKETS ? COLUMN_PACKETS : COLUMN_BYTES;
        for (int row = 0; row < flows.size(); row++) {
            double rate = flows.getDouble(FlowField.SAMPLING_RATE.column, row);
            double kept = flows.getDouble(FlowField.RECORD_PROBABILITY.column, row);
            into[row] = Double.doubleToRawLongBits(
                    field == FlowField.ESTIMATED_FLOWS
                            ? CollectedWeights.flows(
                                    flows.get(COLUMN_RESIDUAL_PACKETS, row),
                                    flows.getDouble(COLUMN_PROBABILITY, row),
                                    rate,
                                    kept)
                            : CollectedWeights.estimate(flows.get(sent, row), rate, kept));
        }
    }

    private static double estimate(FlowBatch flows, int residual, int first, int row) {
        return FlowRecord.estimated(
                flows.getDouble(residual, row), flows.getDouble(first, row), flows.getDouble(COLUMN_PROBABILITY, row));
    }

    private static void estimate(FlowBatch flows, FlowField residual, FlowField first, long[] into) {
        for (int row = 0; row < flows.size(); row++) {
            into[row] = Double.doubleToRawLongBits(estimate(flows, residual.column, first.column, row));
        }
    }

    /** Takes the destinations' part out of the estimates of whole conversations. */
    private static void leaveSources(FlowBatch flows, FlowField residual, FlowField first, long[] wholes) {
        for (int row = 0; flows.has(Detail.BIFLOW) && row < flows.size(); row++) {
            wholes[row] = Double.doubleToRawLongBits(FlowRecord.sourcePart(
                    flows.get(COLUMN_PACKETS, row),
                    Double.longBitsToDouble(wholes[row]),
                    estimate(flows, residual.column, first.column, row)));
        }
    }
}
