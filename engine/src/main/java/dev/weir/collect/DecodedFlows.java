package dev.weir.collect;

import dev.weir.flow.FlowField;
import dev.weir.flow.FlowSink;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.columns.Scaling;
import java.util.Arrays;

/**
 * The batch that the decoders fill. A decoder reserves rows, writes their key, counters as sent, times and sampling
 * rate, and commits them. Cells start as 0 or null, so a row that is written must be committed.
 */
final class DecodedFlows {
    final FlowRows rows = new FlowRows(FlowRows.COLLECTED);
    final AddressTexts addresses = new AddressTexts();
    private final FlowSink sink;

    DecodedFlows(FlowSink sink) {
        this.sink = sink;
    }

    /** Makes room for so many rows, at most a batch of them, and returns the first. */
    int reserve(int count) {
        if (rows.room() < count) {
            flush();
        }
        return rows.size();
    }

    /** Takes in the next rows as an exporter's flows, with its address and its names for their interfaces. */
    void commit(Exporter exporter, int count) {
        if (count == 0) {
            return;
        }
        int from = rows.size();
        int to = from + count;
        Arrays.fill(rows.strings(FlowField.EXPORTER), from, to, exporter.name);
        exporter.interfaces.name(rows, from, to);
        rows.resize(to);
        Scaling.settle(rows, from, to);
        exporter.flows += count;
        exporter.latestRate = rows.getReal(FlowField.SAMPLING_RATE, to - 1);
    }

    void flush() {
        if (rows.size() > 0) {
            try {
                sink.acceptAll(rows.batch());
            } finally {
                rows.clear();
            }
        }
    }
}
