package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.capture.KeyFields;
import dev.weir.internal.kernels.Layout;
import org.jspecify.annotations.Nullable;

/**
 * One flow as the meter saw it. {@link #packets()} and {@link #bytes()} are what was counted, and are lower bounds when
 * the meter was sampling. {@link #estimatedPackets()} and {@link #estimatedBytes()} also stand for the flows that were
 * missed, so their sums over any set of keys are unbiased.
 *
 * <p>Of a {@linkplain Detail#BIFLOW conversation} those four are the source's, and each has a twin for the reverse
 * direction. The residual packets and the probability are those of both directions together.
 */
public final class FlowRecord implements KeyFields {
    /** Why a record ended. */
    public enum Ending {
        /** No packet came for longer than the idle timeout. */
        IDLE_TIMEOUT(1),
        /** Its window ended. Later packets start a new record. */
        WINDOW_END(2),
        /** The meter was finished while the flow was open. */
        END_OF_INPUT(4),
        /** A SYN has opened the next connection between the same ports. */
        NEXT_CONNECTION(3);

        /** The value of {@link FlowField#END_REASON}, which is that of IPFIX. */
        final int code;

        Ending(int code) {
            this.code = code;
        }
    }

    private static final Ending[] ENDINGS = Ending.values();

    /** A row of a {@link FlowBatch}. */
    final long[] values = new long[FlowField.NUMBERS];

    final @Nullable String[] strings = new String[FlowField.STRINGS];
    int details;

    FlowRecord() {}

    /** A record that later flows will not overwrite. */
    public FlowRecord copy() {
        return copyTo(new FlowRecord());
    }

    /** Overwrites an earlier {@link #copy()} with this record, without allocating, and returns it. */
    public FlowRecord copyTo(FlowRecord copy) {
        System.arraycopy(values, 0, copy.values, 0, values.length);
        System.arraycopy(strings, 0, copy.strings, 0, strings.length);
        copy.details = details;
        return copy;
    }

    /** Whether it has the fields of a detail. If not, those read as 0 or null. */
    public boolean has(Detail detail) {
        return (details & DetailBits.of(detail)) != 0;
    }

    /** A detail's field that is not an estimate, as {@link FlowBatch#copy(FlowField, long[])} gives it. */
    public long number(FlowField field) {
        if (field.held != FlowField.Held.NUMBER) {
            throw new IllegalArgumentException(field.label() + " is not held as a number");
        }
        return (field.detailBit & ~details) == 0 ? values[field.column] : 0;
    }

    /** A detail's text, or null if the flow has none. */
    public @Nullable String text(FlowField field) {
        boolean present = (field.detailBit & ~details) == 0;
        if (field.held == FlowField.Held.STRING) {
            return present ? strings[field.column] : null;
        }
        long code = values[field.codeColumn()];
        return field.textOf(present ? code : 0);
    }

    /** The packets counted from the destination, or 0 without {@link Detail#BIFLOW}. */
    public long reversePackets() {
        return number(FlowField.REVERSE_PACKETS);
    }

    /** The sum of the IP lengths of the {@link #reversePackets()}. */
    public long reverseBytes() {
        return number(FlowField.REVERSE_BYTES);
    }

    /**
     * What {@link #estimatedPackets()} is for the source, for the destination. It is 0 without {@link Detail#BIFLOW}.
     */
    public double estimatedReversePackets() {
        return estimated(FlowField.RESIDUAL_REVERSE_PACKETS, FlowField.FIRST_REVERSE_PACKETS);
    }

    /** What {@link #estimatedBytes()} is for the source, for the destination. It is 0 without {@link Detail#BIFLOW}. */
    public double estimatedReverseBytes() {
        return estimated(FlowField.RESIDUAL_REVERSE_BYTES, FlowField.FIRST_REVERSE_BYTES);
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

    /** The packets counted, from the one that admitted the flow. To add up flows, use {@link #estimatedPackets()}. */
    public long packets() {
        return values[Layout.COLUMN_PACKETS];
    }

    /** The sum of the counted packets' IP lengths. To add up flows, use {@link #estimatedBytes()}. */
    public long bytes() {
        return values[Layout.COLUMN_BYTES];
    }

    /** Why the meter closed this record. */
    public Ending ending() {
        for (Ending ending : ENDINGS) {
            if (ending.code == values[Layout.COLUMN_END_REASON]) {
                return ending;
            }
        }
        return Ending.END_OF_INPUT;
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

    /**
     * The packets that this record stands for, with those that sampling missed: R - 1 + 1/q. Of a {@linkplain
     * Detail#EXPORTER collected} flow, the count as sent, scaled for its sampling.
     */
    public double estimatedPackets() {
        if (has(Detail.EXPORTER)) {
            return scaled(packets());
        }
        return sourcePart(
                packets(), estimatedPackets(residualPackets(), samplingProbability()), estimatedReversePackets());
    }

    static double estimatedPackets(long residualPackets, double probability) {
        return (double) (residualPackets - 1) + 1 / probability;
    }

    /** The residual bytes, with the first packet's weighted by 1/q. Of a collected flow, the scaled count. */
    public double estimatedBytes() {
        if (has(Detail.EXPORTER)) {
            return scaled(bytes());
        }
        return sourcePart(
                packets(), estimated(FlowField.RESIDUAL_BYTES, FlowField.FIRST_PACKET_BYTES), estimatedReverseBytes());
    }

    private double scaled(long sent) {
        return CollectedWeights.estimate(
                sent,
                Double.longBitsToDouble(number(FlowField.SAMPLING_RATE)),
                Double.longBitsToDouble(number(FlowField.RECORD_PROBABILITY)));
    }

    private double estimated(FlowField residual, FlowField first) {
        return estimated(
                Double.longBitsToDouble(number(residual)),
                Double.longBitsToDouble(number(first)),
                samplingProbability());
    }

    static double estimated(double residual, double first, double probability) {
        return residual + first * (1 / probability - 1);
    }

    /** Rounding must not give a silent source anything. */
    static double sourcePart(long sourcePackets, double whole, double reverse) {
        return sourcePackets == 0 ? 0 : Math.max(0, whole - reverse);
    }

    @Override
    public String toString() {
        return key() + ": " + packets() + " packets, " + bytes() + " bytes, probability " + samplingProbability();
    }
}
