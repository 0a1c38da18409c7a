package dev.weir.internal.columns;

/** A flow's times and counters as sent, or those of a part of it. It is filled anew for each. */
final class FlowPiece {
    long first;
    long last;
    long packets;
    long bytes;
    double packetsVariance;
    double bytesVariance;

    /** What a flow is cut between: its packets or, from a device that counts none, its bytes. */
    long units() {
        return packets > 0 ? packets : bytes;
    }

    /** The units are taken to be evenly spaced, from the first time to the last. */
    long timeOf(long unit) {
        long gaps = units() - 1;
        return unit >= gaps ? last : first + (long) ((double) (last - first) * (double) unit / (double) gaps);
    }

    long unitsBefore(long time) {
        return time <= first
                ? 0
                : (long) Math.ceil((double) (time - first) * (double) (units() - 1) / (double) (last - first));
    }

    /** Takes the counters of some of a flow's units. Each is a difference of two marks, so the pieces add up. */
    void count(FlowPiece flow, long from, long to) {
        packets = flow.packets > 0 ? to - from : 0;
        bytes = flow.bytesBefore(to) - flow.bytesBefore(from);
        packetsVariance = flow.partOf(flow.packetsVariance, to) - flow.partOf(flow.packetsVariance, from);
        bytesVariance = flow.partOf(flow.bytesVariance, to) - flow.partOf(flow.bytesVariance, from);
    }

    private long bytesBefore(long unit) {
        if (packets <= 0) {
            return unit;
        }
        return unit == packets ? bytes : Math.min(bytes, Math.round((double) bytes * (double) unit / (double) packets));
    }

    /** Adding the whole and taking it away leaves a multiple of its last digit, so that sums of parts are exact. */
    private double partOf(double whole, long unit) {
        return unit == units() ? whole : Math.min(whole, whole * (double) unit / (double) units() + whole - whole);
    }
}
