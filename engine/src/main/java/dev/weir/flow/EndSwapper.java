package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_DST_PORT;
import static dev.weir.internal.kernels.Layout.COLUMN_FIRST_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_PROTOCOL;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_RESIDUAL_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_SRC_PORT;
import static dev.weir.internal.kernels.Layout.PROTOCOL_SHIFT;

import dev.weir.capture.FlowKey;
import dev.weir.internal.Codes;
import dev.weir.internal.kernels.KeyWord;
import java.util.List;

/** Exchanges the two ends of a conversation in a batch. */
final class EndSwapper {
    /** Pairs of fields. */
    private static final List<FlowField> OPPOSITES = List.of(
            FlowField.SRC_HIGH,
            FlowField.DST_HIGH,
            FlowField.SRC_LOW,
            FlowField.DST_LOW,
            FlowField.PACKETS,
            FlowField.REVERSE_PACKETS,
            FlowField.BYTES,
            FlowField.REVERSE_BYTES,
            FlowField.TCP_FLAGS,
            FlowField.REVERSE_TCP_FLAGS);

    private static final List<FlowField> OPPOSITE_DETAILS = List.of(
            FlowField.SRC_MAC,
            FlowField.DST_MAC,
            FlowField.SRC_COUNTRY,
            FlowField.DST_COUNTRY,
            FlowField.SRC_AS,
            FlowField.DST_AS,
            FlowField.SRC_AS_NAME,
            FlowField.DST_AS_NAME,
            FlowField.SRC_NETWORK,
            FlowField.DST_NETWORK);

    private EndSwapper() {}

    static FlowKey turned(FlowKey key) {
        long ports = SharedKey.turnPorts(KeyWord.of(false, key.protocol(), key.sourcePort(), key.destinationPort(), 0));
        return new FlowKey(
                /* source= */ key.destination(),
                /* destination= */ key.source(),
                key.protocol(),
                KeyWord.sourcePort(ports),
                KeyWord.destinationPort(ports));
    }

    /** The key and the counters. */
    static void turnCounts(FlowBatch flows, int row) {
        swap(flows, row, OPPOSITES);
        long ports = (flows.get(COLUMN_SRC_PORT, row) << 16) | flows.get(COLUMN_DST_PORT, row);
        long turned = SharedKey.turnPorts((flows.get(COLUMN_PROTOCOL, row) << PROTOCOL_SHIFT) | ports);
        flows.set(COLUMN_SRC_PORT, row, KeyWord.sourcePort(turned));
        flows.set(COLUMN_DST_PORT, row, KeyWord.destinationPort(turned));
        takeRest(flows, row, FlowField.FIRST_REVERSE_PACKETS, 1);
        takeRest(flows, row, FlowField.FIRST_REVERSE_BYTES, flows.getDouble(COLUMN_FIRST_BYTES, row));
        takeRest(flows, row, FlowField.RESIDUAL_REVERSE_PACKETS, (double) flows.get(COLUMN_RESIDUAL_PACKETS, row));
        takeRest(flows, row, FlowField.RESIDUAL_REVERSE_BYTES, flows.getDouble(COLUMN_RESIDUAL_BYTES, row));
    }

    /** What the batch's other details say of one end. */
    static void turnDetails(FlowBatch flows, int row) {
        swap(flows, row, OPPOSITE_DETAILS);
        turnCode(flows, row, FlowField.DIRECTION);
        turnCode(flows, row, FlowField.LOCALITY);
    }

    private static void turnCode(FlowBatch flows, int row, FlowField field) {
        if ((field.detailBit & flows.details) != 0) {
            flows.set(field.column, row, Codes.opposite(flows.get(field.column, row)));
        }
    }

    private static void takeRest(FlowBatch flows, int row, FlowField part, double whole) {
        boolean isSilent = flows.get(FlowField.REVERSE_PACKETS.column, row) == 0;
        flows.setDouble(part.column, row, isSilent ? 0 : Math.max(0, whole - flows.getDouble(part.column, row)));
    }

    private static void swap(FlowBatch flows, int row, List<FlowField> pairs) {
        for (int i = 0; i < pairs.size(); i += 2) {
            FlowField one = pairs.get(i);
            FlowField other = pairs.get(i + 1);
            if ((other.detailBit & ~flows.details) != 0) {
                continue;
            }
            if (one.held == FlowField.Held.STRING) {
                String first = flows.strings(one)[row];
                flows.strings(one)[row] = flows.strings(other)[row];
                flows.strings(other)[row] = first;
            } else {
                long first = flows.get(one.column, row);
                flows.set(one.column, row, flows.get(other.column, row));
                flows.set(other.column, row, first);
            }
        }
    }
}
