package dev.weir.collect;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowRows;
import org.jspecify.annotations.Nullable;

/** Reads NetFlow. */
final class NetFlowDecoder {
    private final Output output;

    NetFlowDecoder(Output output) {
        this.output = output;
    }

    @Nullable
    BadDatagram decode(Exporter exporter, Message message) {
        int count = message.u16(2);
        if (24 + 48 * count > message.length) {
            return BadDatagram.TRUNCATED;
        }
        FlowRows rows = output.rows;
        for (int at = 24; at < 24 + 48 * count; at += 48) {
            int row = output.reserve(1);
            rows.set(FlowField.IP_VERSION, row, 4);
            rows.set(FlowField.SRC_LOW, row, message.u32(at));
            rows.set(FlowField.DST_LOW, row, message.u32(at + 4));
            rows.set(FlowField.PACKETS, row, message.u32(at + 16));
            rows.set(FlowField.BYTES, row, message.u32(at + 20));
            rows.set(FlowField.SRC_PORT, row, message.u16(at + 32));
            rows.set(FlowField.DST_PORT, row, message.u16(at + 34));
            rows.set(FlowField.PROTOCOL, row, message.u8(at + 38));
            rows.set(FlowField.FIRST_SEEN, row, message.arrivalNanos);
            rows.set(FlowField.LAST_SEEN, row, message.arrivalNanos);
            rows.setReal(FlowField.SAMPLING_RATE, row, exporter.rate(message.u16(22) & 0x3FFF));
            output.commit(exporter, 1);
        }
        exporter.records += count;
        return null;
    }
}
