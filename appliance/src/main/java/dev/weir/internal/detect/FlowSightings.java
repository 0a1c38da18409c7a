package dev.weir.internal.detect;

import static org.agrona.UnsafeApi.getDouble;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.Codes;
import dev.weir.internal.FlowAccess;
import dev.weir.internal.columns.Scaling;

/** Gives the detectors their samples of a batch of collected flows. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class FlowSightings {
    private static final FlowField[] FIELDS = {
        FlowField.IP_VERSION,
        FlowField.SRC_HIGH,
        FlowField.SRC_LOW,
        FlowField.DST_HIGH,
        FlowField.DST_LOW,
        FlowField.PROTOCOL,
        FlowField.SRC_PORT,
        FlowField.DST_PORT,
        FlowField.TCP_FLAGS,
        FlowField.PACKETS,
        FlowField.BYTES,
        FlowField.FIRST_SEEN,
        FlowField.LAST_SEEN,
        FlowField.SAMPLING_RATE,
        FlowField.RECORD_PROBABILITY,
        FlowField.VERDICT
    };

    private final Detectors detectors;
    private final TrafficItem seen = new TrafficItem();
    /** Where each field's column starts, by its ordinal. */
    private final long[] columns = new long[FlowField.values().length];

    FlowSightings(Detectors detectors) {
        this.detectors = detectors;
        seen.isFlow = true;
    }

    void read(FlowBatch batch, long latest) {
        FlowAccess.Inside inside = FlowAccess.inside();
        for (FlowField field : FIELDS) {
            columns[field.ordinal()] = inside.address(batch, field.ordinal());
        }
        long end = (long) batch.size() * Long.BYTES;
        for (long cell = 0; cell < end; cell += Long.BYTES) {
            long packets = packets(cell);
            if (packets == 0) {
                continue;
            }
            if (isContact(cell)) {
                load(cell, packets, latest);
                weigh(1, 1);
                detectors.seeContact(seen);
            }
            sample(cell, packets, latest);
        }
    }

    /** A flow's chance goes by its packets in one stretch, as a long one is work in each. */
    private void sample(long cell, long packets, long latest) {
        long length = get(FlowField.LAST_SEEN, cell) - get(FlowField.FIRST_SEEN, cell);
        long size = length < Stretches.SHORT ? packets : Math.max(1, packets / (length / Stretches.SHORT));
        int stride = detectors.stride();
        boolean isCertain = size >= stride;
        // Where every packet is a sample, passing one lets the stride follow the effort.
        long weight = isCertain && stride > 1 ? size : detectors.pass(isCertain ? 1 : size);
        if (weight > 0) {
            load(cell, packets, latest);
            weigh(isCertain ? 1 : (double) weight / (double) size, isCertain ? 1 : stride);
            detectors.seeSample(seen);
        }
    }

    /** Some firewalls count no packets. Their records without bytes tell only of an event, unless it is a refusal. */
    private long packets(long cell) {
        long packets = get(FlowField.PACKETS, cell);
        if (packets > 0) {
            return packets;
        }
        long bytes = get(FlowField.BYTES, cell);
        if (bytes > 0) {
            return (long) Math.ceil((double) bytes / Scaling.USUAL_LARGEST_PACKET);
        }
        return get(FlowField.VERDICT, cell) == Codes.DENIED ? 1 : 0;
    }

    private boolean isContact(long cell) {
        long mask = detectors.contactMask();
        long both = Host.fold(get(FlowField.SRC_HIGH, cell), get(FlowField.SRC_LOW, cell))
                ^ Host.fold(get(FlowField.DST_HIGH, cell), get(FlowField.DST_LOW, cell));
        return (TriedPorts.lot(both, (int) get(FlowField.DST_PORT, cell)) & mask) == 0
                || (TriedPorts.lot(both, (int) get(FlowField.SRC_PORT, cell)) & mask) == 0;
    }

    private void load(long cell, long packets, long latest) {
        boolean ipv6 = get(FlowField.IP_VERSION, cell) == 6;
        seen.source.set(ipv6, get(FlowField.SRC_HIGH, cell), get(FlowField.SRC_LOW, cell));
        seen.destination.set(ipv6, get(FlowField.DST_HIGH, cell), get(FlowField.DST_LOW, cell));
        seen.protocol = (int) get(FlowField.PROTOCOL, cell);
        seen.sourcePort = (int) get(FlowField.SRC_PORT, cell);
        seen.destinationPort = (int) get(FlowField.DST_PORT, cell);
        seen.flags = (int) get(FlowField.TCP_FLAGS, cell);
        long last = Math.max(0, get(FlowField.LAST_SEEN, cell));
        long length = last - Math.max(0, Math.min(last, get(FlowField.FIRST_SEEN, cell)));
        seen.last = Math.max(0, Math.min(last, latest));
        seen.first = Math.max(0, seen.last - length);
        seen.packets = (double) packets;
        seen.bytes = (double) Math.max(0, get(FlowField.BYTES, cell));
        seen.scale = getDouble(columns[FlowField.SAMPLING_RATE.ordinal()] + cell)
                / getDouble(columns[FlowField.RECORD_PROBABILITY.ordinal()] + cell);
        seen.classify();
    }

    /** Scales the counts for the exporter's sampling, and for the detectors' own. */
    private void weigh(double factor, int stride) {
        seen.packets *= factor * seen.scale;
        seen.bytes *= factor * seen.scale;
        seen.unit = stride * seen.scale;
    }

    private long get(FlowField field, long cell) {
        return getLong(columns[field.ordinal()] + cell);
    }
}
