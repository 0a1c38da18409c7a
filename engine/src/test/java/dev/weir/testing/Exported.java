package dev.weir.testing;

import dev.weir.capture.FlowKey;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowSink;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.columns.Scaling;
import java.util.SplittableRandom;

/** Makes the batches that a collector would, without any datagram. */
public final class Exported {
    private final FlowRows rows = new FlowRows(FlowRows.COLLECTED);
    private final FlowSink sink;

    public Exported(FlowSink sink) {
        this.sink = sink;
    }

    /** Adds a record with its counters as sent. Until the next, more of its fields can be set. */
    public Exported add(String exporter, double rate, FlowKey key, long nanos, long packets, long bytes) {
        if (rows.room() == 0) {
            flush();
        }
        rows.resize(rows.size() + 1);
        return with(FlowField.EXPORTER, exporter)
                .withReal(FlowField.SAMPLING_RATE, rate)
                .with(FlowField.IP_VERSION, key.source().ipv6() ? 6 : 4)
                .with(FlowField.SRC_HIGH, key.source().high())
                .with(FlowField.SRC_LOW, key.source().low())
                .with(FlowField.DST_HIGH, key.destination().high())
                .with(FlowField.DST_LOW, key.destination().low())
                .with(FlowField.PROTOCOL, key.protocol())
                .with(FlowField.SRC_PORT, key.sourcePort())
                .with(FlowField.DST_PORT, key.destinationPort())
                .with(FlowField.FIRST_SEEN, nanos)
                .with(FlowField.LAST_SEEN, nanos)
                .with(FlowField.PACKETS, packets)
                .with(FlowField.BYTES, bytes);
    }

    /** Adds what a router that counts one packet in so many reports of a flow, which may be nothing. */
    public void sample(String exporter, int rate, FlowKey key, long nanos, int[] sizes, SplittableRandom random) {
        long packets = 0;
        long bytes = 0;
        for (int size : sizes) {
            if (random.nextInt(rate) == 0) {
                packets++;
                bytes += size;
            }
        }
        if (packets > 0) {
            add(exporter, rate, key, nanos, packets, bytes);
        }
    }

    public Exported with(FlowField field, long value) {
        rows.set(field, rows.size() - 1, value);
        return this;
    }

    public Exported withReal(FlowField field, double value) {
        return with(field, Double.doubleToRawLongBits(value));
    }

    public Exported with(FlowField field, String text) {
        rows.strings(field)[rows.size() - 1] = text;
        return this;
    }

    public void flush() {
        Scaling.settle(rows, 0, rows.size());
        sink.acceptAll(rows.batch());
        rows.clear();
    }
}
