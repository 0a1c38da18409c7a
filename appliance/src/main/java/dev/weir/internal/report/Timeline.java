package dev.weir.internal.report;

import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.Arguments;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Packets and bytes over time, in a fixed number of buckets that widen to cover whatever times turn up. */
public final class Timeline {
    /** Rates a second over one stretch of time. */
    record Point(double packets, double bits) {}

    private static final int BUCKETS = 1024;
    /** Finer than a plot can show. */
    private static final int MOST_PIECES = 256;

    /** Rings, indexed by {@code time >> shift}. */
    private long[] packets = new long[BUCKETS];

    private long[] bytes = new long[BUCKETS];
    private long[][] columns = {};
    private int shift;
    private long first = Long.MAX_VALUE;
    private long last = -1;

    /** Adds some packets of one time. */
    void add(long time, long count, long length) {
        if (time > last || time < first) {
            cover(time);
        }
        addTo(packets, time >> shift, count);
        addTo(bytes, time >> shift, length);
    }

    /** One record with a wild sampling rate can fill a long. */
    private static void addTo(long[] counts, long bucket, long more) {
        long sum = counts[slot(bucket)] + more;
        counts[slot(bucket)] = sum < 0 ? Long.MAX_VALUE : sum;
    }

    /** Adds a batch, in one step when it lies in one bucket, as most do. */
    public void addAll(PacketBatch batch) {
        if (batch.earliestNanos() >> shift == batch.latestNanos() >> shift) {
            add(batch.earliestNanos(), 0, 0);
            add(batch.latestNanos(), batch.size(), batch.totalBytes());
            return;
        }
        for (int i = 0; i < batch.size(); i++) {
            add(batch.timeNanos(i), 1, batch.bytes(i));
        }
    }

    /** Adds the estimates of some flows, each spread evenly over its time. */
    public void addAll(FlowBatch flows) {
        if (columns.length == 0) {
            columns = new long[4][FlowBatch.capacity()];
        }
        flows.copy(FlowField.FIRST_SEEN, columns[0]);
        flows.copy(FlowField.LAST_SEEN, columns[1]);
        flows.copy(FlowField.ESTIMATED_PACKETS, columns[2]);
        flows.copy(FlowField.ESTIMATED_BYTES, columns[3]);
        for (int row = 0; row < flows.size(); row++) {
            spread(
                    columns[0][row],
                    columns[1][row],
                    Math.round(Double.longBitsToDouble(columns[2][row])),
                    Math.round(Double.longBitsToDouble(columns[3][row])));
        }
    }

    /** In pieces that each lie in the middle of an equal stretch of the time. */
    private void spread(long from, long to, long count, long length) {
        add(from, 0, 0);
        add(to, 0, 0);
        long pieces = Math.min(MOST_PIECES, 1 + (to >> shift) - (from >> shift));
        long stretch = (to - from) / pieces;
        long countSoFar = 0;
        long lengthSoFar = 0;
        for (long piece = 1; piece <= pieces; piece++) {
            double share = (double) piece / (double) pieces;
            long countNow = piece == pieces ? count : Math.round(share * (double) count);
            long lengthNow = piece == pieces ? length : Math.round(share * (double) length);
            add(from + piece * stretch - stretch / 2, countNow - countSoFar, lengthNow - lengthSoFar);
            countSoFar = countNow;
            lengthSoFar = lengthNow;
        }
    }

    /** Adds a batch at the latest time so far, whatever its timestamps say. */
    public void addNow(PacketBatch batch) {
        add(last, batch.size(), batch.totalBytes());
    }

    private void cover(long time) {
        long from = Math.min(first, time);
        long to = Math.max(last, time);
        while ((to >> shift) - (from >> shift) >= BUCKETS) {
            packets = halved(packets);
            bytes = halved(bytes);
            shift++;
        }
        first = from;
        last = to;
    }

    private long[] halved(long[] counts) {
        long[] wider = new long[BUCKETS];
        for (long bucket = first >> shift; bucket <= last >> shift; bucket++) {
            addTo(wider, bucket >> 1, counts[slot(bucket)]);
        }
        return wider;
    }

    private static int slot(long bucket) {
        return (int) bucket & (BUCKETS - 1);
    }

    /** Buckets lie on the clock, so each of the other's falls in one of these. */
    void addAll(Timeline other) {
        if (!other.isEmpty()) {
            cover(other.first);
            cover(other.last);
            for (long bucket = other.first >> other.shift; bucket <= other.last >> other.shift; bucket++) {
                addTo(packets, bucket >> (shift - other.shift), other.packets[slot(bucket)]);
                addTo(bytes, bucket >> (shift - other.shift), other.bytes[slot(bucket)]);
            }
        }
    }

    void write(DataOutput out) throws IOException {
        out.writeLong(first);
        out.writeLong(last);
        for (int slot = 0; slot < BUCKETS; slot++) {
            out.writeLong(packets[slot]);
            out.writeLong(bytes[slot]);
        }
    }

    static Timeline read(DataInput in) throws IOException {
        Timeline timeline = new Timeline();
        long first = in.readLong();
        long last = in.readLong();
        if (last >= 0) {
            timeline.cover(Arguments.range("the first packet's time", first, 0, last));
            timeline.cover(last);
        }
        for (int slot = 0; slot < BUCKETS; slot++) {
            timeline.packets[slot] = in.readLong();
            timeline.bytes[slot] = in.readLong();
        }
        return timeline;
    }

    boolean isEmpty() {
        return last < 0;
    }

    long firstNanos() {
        return first;
    }

    long lastNanos() {
        return last;
    }

    double seconds() {
        return isEmpty() ? 0 : (double) (last - first) / 1e9;
    }

    /** The time from the first packet to the last in equal stretches. Needs {@link #seconds()} above 0. */
    List<Point> points(int count) {
        double[] packetSums = new double[count];
        double[] byteSums = new double[count];
        double stretch = (double) (last - first + 1) / count;
        for (long bucket = first >> shift; bucket <= last >> shift; bucket++) {
            // A bucket is shared among the stretches that it overlaps, or steady traffic would show a ripple.
            double from = (double) Math.max(0, (bucket << shift) - first) / stretch;
            double to = (double) (Math.min(last, (bucket << shift) + (1L << shift) - 1) - first + 1) / stretch;
            for (int i = (int) from; i < Math.min(to, count); i++) {
                double share = (Math.min(to, i + 1) - Math.max(from, i)) / (to - from);
                packetSums[i] += share * (double) packets[slot(bucket)];
                byteSums[i] += share * (double) bytes[slot(bucket)];
            }
        }
        List<Point> points = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            points.add(new Point(packetSums[i] * 1e9 / stretch, 8 * byteSums[i] * 1e9 / stretch));
        }
        return points;
    }
}
