package dev.weir.flow;

import dev.weir.capture.KeyFields;
import dev.weir.internal.kernels.Layout;

/**
 * One flow as the meter saw it. {@link #packets()} and {@link #bytes()} are what was counted, and are lower bounds when
 * the meter was sampling. {@link #estimatedPackets()} and {@link #estimatedBytes()} also stand for the flows that were
 * missed, so their sums over any set of keys are unbiased.
 */
public final class FlowRecord implements KeyFields {
    /** Why a record ended. */
    public enum Ending {
        IDLE_TIMEOUT(1),
        WINDOW_END(2),
        END_OF_INPUT(4);

        /** The value of {@link FlowField#END_REASON}, which is that of IPFIX. */
        final int code;

        Ending(int code) {
            this.code = code;
        }
    }

    /** A row of a {@link FlowBatch}. */
    final long[] values = new long[Layout.COLUMNS];

    FlowRecord() {}

    /** A record that later flows will not overwrite. */
    public FlowRecord copy() {
        return copyTo(new FlowRecord());
    }

    /** Overwrites an earlier {@link #copy()} with this record, without allocating, and returns it. */
    public FlowRecord copyTo(FlowRecord copy) {
        System.arraycopy(values, 0, copy.values, 0, values.length);
        return copy;
    }

    @Override
    public boolean ipv6() {
        return values[Layout.COLUMN_IP_VERSION] == 6;
    }

    @Override
    public long sourceHigh() {
        return values[Layout.COLUMN_SRC_HIGH];
    }

    @Override
    public long sourceLow() {
        return values[Layout.COLUMN_SRC_LOW];
    }

    @Override
    public long destinationHigh() {
        return values[Layout.COLUMN_DST_HIGH];
    }

    @Override
    public long destinationLow() {
        return values[Layout.COLUMN_DST_LOW];
    }

    @Override
    public int protocol() {
        return (int) values[Layout.COLUMN_PROTOCOL];
    }

    @Override
    public int sourcePort() {
        return (int) values[Layout.COLUMN_SRC_PORT];
    }

    @Override
    public int destinationPort() {
        return (int) values[Layout.COLUMN_DST_PORT];
    }

    /** The OR of the counted packets' TCP flags. */
    public int tcpFlags() {
        return (int) values[Layout.COLUMN_TCP_FLAGS];
    }

    /** The earliest counted packet, in nanoseconds since 1970. */
    public long firstSeenNanos() {
        return values[Layout.COLUMN_FIRST_SEEN];
    }

    /** The latest counted packet, in nanoseconds since 1970. */
    public long lastSeenNanos() {
        return values[Layout.COLUMN_LAST_SEEN];
    }

    public long packets() {
        return values[Layout.COLUMN_PACKETS];
    }

    public long bytes() {
        return values[Layout.COLUMN_BYTES];
    }

    public Ending ending() {
        long code = values[Layout.COLUMN_END_REASON];
        return code == Ending.IDLE_TIMEOUT.code
                ? Ending.IDLE_TIMEOUT
                : code == Ending.WINDOW_END.code ? Ending.WINDOW_END : Ending.END_OF_INPUT;
    }

    /**
     * Whether no packet of the flow can have been missed. A probability of 1 does not show that: the flow's first
     * packets may have come while it was lower.
     */
    public boolean complete() {
        return values[Layout.COLUMN_COMPLETE] == 1;
    }

    /** The estimators' q: the probability with which the flow was admitted, or to which it was later thinned. */
    public double samplingProbability() {
        return Double.longBitsToDouble(values[Layout.COLUMN_PROBABILITY]);
    }

    /** The estimators' R: the counted packets, less any that thinning discarded. */
    public long residualPackets() {
        return values[Layout.COLUMN_RESIDUAL_PACKETS];
    }

    /** The estimators' b1: the size of the first of the residual packets. */
    public double firstPacketBytes() {
        return Double.longBitsToDouble(values[Layout.COLUMN_FIRST_BYTES]);
    }

    /** R - 1 + 1/q. */
    public double estimatedPackets() {
        return estimatedPackets(residualPackets(), samplingProbability());
    }

    static double estimatedPackets(long residualPackets, double probability) {
        return (double) (residualPackets - 1) + 1 / probability;
    }

    /** The residual bytes, with the first packet's weighted by 1/q. */
    public double estimatedBytes() {
        double residualBytes = Double.longBitsToDouble(values[Layout.COLUMN_RESIDUAL_BYTES]);
        return estimatedBytes(residualBytes, firstPacketBytes(), samplingProbability());
    }

    static double estimatedBytes(double residualBytes, double firstPacketBytes, double probability) {
        return residualBytes + firstPacketBytes * (1 / probability - 1);
    }

    @Override
    public String toString() {
        return key() + ": " + packets() + " packets, " + bytes() + " bytes, probability " + samplingProbability();
    }
}
