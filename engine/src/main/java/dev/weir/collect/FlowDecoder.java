package dev.weir.collect;

import static dev.weir.collect.RecordLayout.read;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowRows;

/**
 * Makes flows of a set's data records, by their template's plan. A first pass picks the records that make a flow, and
 * writes their addresses, counters and times. {@link FlowColumns} then fills in the rest, a column at a time.
 */
final class FlowDecoder {
    /** 17 TB and a trillion packets. Half a million such records still add up within a long. */
    private static final int BYTES_BITS = 44;

    private static final int PACKETS_BITS = 40;

    private final DecodedFlows output;
    private final FlowRows rows;
    private final SampledFrames frames;
    private final RunningTotals totals;
    private final RecordTimes times = new RecordTimes();

    /** Where the record of each new row starts. */
    private final int[] starts = new int[FlowBatch.capacity()];

    private final FlowColumns columns;
    private final long versions;
    private final long sourceHighs;
    private final long sourceLows;
    private final long destinationHighs;
    private final long destinationLows;
    private final long packetCounts;
    private final long byteCounts;
    private final long firsts;
    private final long lasts;

    FlowDecoder(DecodedFlows output, SampledFrames frames, RunningTotals totals) {
        this.output = output;
        this.frames = frames;
        this.totals = totals;
        rows = output.rows;
        columns = new FlowColumns(output, starts);
        versions = rows.address(FlowField.IP_VERSION);
        sourceHighs = rows.address(FlowField.SRC_HIGH);
        sourceLows = rows.address(FlowField.SRC_LOW);
        destinationHighs = rows.address(FlowField.DST_HIGH);
        destinationLows = rows.address(FlowField.DST_LOW);
        packetCounts = rows.address(FlowField.PACKETS);
        byteCounts = rows.address(FlowField.BYTES);
        firsts = rows.address(FlowField.FIRST_SEEN);
        lasts = rows.address(FlowField.LAST_SEEN);
    }

    static boolean isCredible(long packets, long bytes) {
        return ((packets >>> PACKETS_BITS) | (bytes >>> BYTES_BITS)) == 0;
    }

    /** Decodes records that lie one after another, each of this length. */
    void decode(
            Exporter exporter,
            ObservationDomain domain,
            Message message,
            FlowPlan plan,
            int from,
            int length,
            int count) {
        exporter.records += count;
        times.begin(message, domain.protocol, domain.bootMillis);
        for (int done = 0; done < count; done += starts.length) {
            int some = Math.min(count - done, starts.length);
            int at = from + done * length;
            for (FlowPlan direction = plan; direction != null; direction = direction.reverse) {
                int row = output.reserve(some);
                int made = plan.frame == 0
                        ? pick(exporter, domain, message, direction, at, length, some)
                        : pickFrames(exporter, message, direction, at, length, some);
                columns.fill(exporter, domain, message, direction, row, made);
                output.commit(exporter, made);
                columns.nameOrigins(message, direction);
            }
        }
    }

    private int pick(
            Exporter exporter,
            ObservationDomain domain,
            Message message,
            FlowPlan plan,
            int from,
            int length,
            int count) {
        int made = 0;
        long cell = (long) rows.size() * Long.BYTES;
        for (int record = from; record < from + count * length; record += length) {
            long source = read(message, record, plan.source4);
            long destination = read(message, record, plan.destination4);
            boolean hasIpv4 = (source | destination) != 0;
            boolean ipv6 = (plan.ipv6First || !hasIpv4) && hasIpv6(message, record, plan);
            if (!ipv6 && !hasIpv4) {
                continue;
            }
            times.read(message, record, plan.times);
            long packets = read(message, record, plan.packets);
            long bytes = read(message, record, plan.bytes);
            if (plan.counting != FlowPlan.Counting.DELTAS) {
                totals.add(exporter, domain, message, record, plan, times);
                packets = totals.packets;
                bytes = totals.bytes;
                times.first = totals.first;
            }
            if (!isCredible(packets, bytes)) {
                exporter.absurdRecords++;
            } else if ((packets | bytes) != 0) {
                if (ipv6) {
                    putLong(sourceHighs + cell, half(message, record, plan.source6, 0));
                    putLong(destinationHighs + cell, half(message, record, plan.destination6, 0));
                    source = half(message, record, plan.source6, Long.BYTES);
                    destination = half(message, record, plan.destination6, Long.BYTES);
                }
                putLong(versions + cell, ipv6 ? 6 : 4);
                putLong(sourceLows + cell, source);
                putLong(destinationLows + cell, destination);
                putLong(packetCounts + cell, packets);
                putLong(byteCounts + cell, bytes);
                putTimes(exporter, cell);
                starts[made++] = record;
                cell += Long.BYTES;
            }
        }
        return made;
    }

    private int pickFrames(Exporter exporter, Message message, FlowPlan plan, int from, int length, int count) {
        int made = 0;
        for (int record = from; record < from + count * length; record += length) {
            int row = rows.size() + made;
            int frame = RecordLayout.start(message, record, plan.frame);
            if (frames.ethernet(message, frame, RecordLayout.length(message, record, plan.frame), rows, row)) {
                times.read(message, record, plan.times);
                putTimes(exporter, (long) row * Long.BYTES);
                starts[made++] = record;
            }
        }
        return made;
    }

    private void putTimes(Exporter exporter, long cell) {
        putLong(firsts + cell, times.first);
        putLong(lasts + cell, times.last);
        if (times.offset != 0) {
            exporter.mark(times.offset);
        }
    }

    private static boolean hasIpv6(Message message, int record, FlowPlan plan) {
        long source = half(message, record, plan.source6, 0) | half(message, record, plan.source6, Long.BYTES);
        return (source
                        | half(message, record, plan.destination6, 0)
                        | half(message, record, plan.destination6, Long.BYTES))
                != 0;
    }

    private static long half(Message message, int record, int place, int offset) {
        return place == 0 ? 0 : message.u64(record + RecordLayout.offset(place) + offset);
    }
}
