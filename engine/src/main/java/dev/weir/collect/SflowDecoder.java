package dev.weir.collect;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.Codes;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.columns.FlowRows;
import org.jspecify.annotations.Nullable;

/**
 * Reads sFlow v5. Each flow sample is a flow of one packet, at the time of its arrival, as sFlow has no clock.
 *
 * <pre>
 * datagram        version | agent | sub-agent | sequence | uptime | samples
 * flow sample     sequence | source | rate | pool | drops | input | output | records
 * counter sample  sequence | source | records
 * </pre>
 *
 * A compact sample has a source's or an interface's kind in the top bits of its word, and an expanded one in a word
 * before it.
 */
final class SflowDecoder {
    private static final int FLOW_SAMPLE = 1;
    private static final int COUNTER_SAMPLE = 2;
    private static final int EXPANDED_FLOW_SAMPLE = 3;
    private static final int EXPANDED_COUNTER_SAMPLE = 4;
    private static final int PORT_NAME = 1005;

    private static final int INTERFACE_BITS = 30;
    private static final int SOURCE_BITS = 24;
    /** The kind that is one interface, of a source or of a packet's way in or out. */
    private static final int ONE_INTERFACE = 0;

    private static final int DISCARDED = 1;
    /** In place of an interface: the device itself. */
    private static final int LOCAL = 0x3FFF_FFFF;

    private static final int SOURCE_SLOT_BITS = 14;

    private final DecodedFlows output;
    private final SflowRecords contents;
    private final SflowList samples = new SflowList();
    private final SflowList records = new SflowList();

    /** The latest count of drops of recent sources, by a hash. One that is pushed out starts afresh. */
    private final long[] sources = new long[1 << SOURCE_SLOT_BITS];

    private final int[] drops = new int[1 << SOURCE_SLOT_BITS];

    SflowDecoder(DecodedFlows output, SampledFrames frames) {
        this.output = output;
        contents = new SflowRecords(output, frames);
    }

    /** The device that a datagram of at least 28 bytes is about. That is its sender if it names none that can be. */
    static IpAddress agent(Message message, IpAddress sender) {
        if (message.u32(4) == 1 && message.u32(8) != 0 && message.u8(8) != 127) {
            return new IpAddress(false, 0, message.u32(8));
        }
        if (message.u32(4) == 2 && (message.u64(8) != 0 || message.u64(16) >>> 1 != 0)) {
            return new IpAddress(true, message.u64(8), message.u64(16));
        }
        return sender;
    }

    /** Reads a datagram of at least 28 bytes, and returns what is wrong with it, if anything. */
    @Nullable
    BadDatagram decode(Exporter exporter, Message message) {
        int at = SflowRecords.afterAddress(message, 4, message.length);
        if (at + 16 > message.length) {
            return at > message.length ? BadDatagram.MALFORMED : BadDatagram.TRUNCATED;
        }
        long subAgent = message.u32(at);
        exporter.countDatagram(ExportProtocol.SFLOW, subAgent, message, message.u32(at + 4));
        boolean sound = true;
        for (samples.open(message, at + 12, message.length); samples.next(); ) {
            sound &= switch (samples.format) {
                case FLOW_SAMPLE -> flowSample(exporter, subAgent, message, 4);
                case EXPANDED_FLOW_SAMPLE -> flowSample(exporter, subAgent, message, 8);
                case COUNTER_SAMPLE -> counterSample(exporter, message, 4);
                case EXPANDED_COUNTER_SAMPLE -> counterSample(exporter, message, 8);
                default -> true;
            };
        }
        return !samples.isWhole() ? BadDatagram.TRUNCATED : sound ? null : BadDatagram.MALFORMED;
    }

    /** {@code width} is that of a source or an interface. */
    private boolean flowSample(Exporter exporter, long subAgent, Message message, int width) {
        int sourceAt = samples.start + 4;
        int rateAt = sourceAt + width;
        int inputAt = rateAt + 12;
        int outputAt = inputAt + width;
        if (outputAt + width + 4 > samples.end) {
            return false;
        }
        exporter.records++;
        countDrops(exporter, subAgent, message.number(sourceAt, width), (int) message.u32(rateAt + 8));
        records.open(message, outputAt + width, samples.end);
        FlowRows rows = output.rows;
        int row = output.reserve(1);
        if (contents.writePacket(records, row)) {
            contents.writeExtensions(records, row);
            long source = interfaceNumber(message, sourceAt, width, SOURCE_BITS);
            long in = interfaceNumber(message, inputAt, width, INTERFACE_BITS);
            long out = interfaceNumber(message, outputAt, width, INTERFACE_BITS);
            rows.set(FlowField.INTERFACE, row, in);
            rows.set(FlowField.OUTPUT_INTERFACE, row, out);
            if (source != 0 && (source == in) != (source == out)) {
                rows.set(FlowField.DIRECTION, row, source == in ? Codes.INGRESS : Codes.EGRESS);
            }
            if (kind(message, outputAt, width, INTERFACE_BITS) == DISCARDED) {
                rows.set(FlowField.VERDICT, row, Codes.DENIED);
            }
            rows.set(FlowField.FIRST_SEEN, row, message.arrivalNanos);
            rows.set(FlowField.LAST_SEEN, row, message.arrivalNanos);
            rows.setReal(FlowField.SAMPLING_RATE, row, exporter.rate((double) message.u32(rateAt)));
            output.commit(exporter, 1);
        }
        return records.isWhole();
    }

    private static long kind(Message message, int at, int width, int valueBits) {
        return width == 4 ? message.u32(at) >>> valueBits : message.u32(at);
    }

    /** 0 unless it is one interface: not the device itself, a reason for a discard, or a count of interfaces. */
    private static long interfaceNumber(Message message, int at, int width, int valueBits) {
        long value = message.u32(at + width - 4);
        return kind(message, at, width, valueBits) == ONE_INTERFACE && value != LOCAL ? value : 0;
    }

    /** A source counts the samples that it had no room for since it started, so only a rise is news. */
    private void countDrops(Exporter exporter, long subAgent, long source, int total) {
        long agent = (exporter.address.high() * FixedHashes.GOLDEN + exporter.address.low()) * FixedHashes.GOLDEN;
        long hash = (((agent + subAgent) * FixedHashes.GOLDEN + source) * FixedHashes.GOLDEN) | 1;
        int slot = (int) (hash >>> (Long.SIZE - SOURCE_SLOT_BITS));
        if (sources[slot] == hash && total - drops[slot] > 0) {
            exporter.lostRecords += total - drops[slot];
        }
        sources[slot] = hash;
        drops[slot] = total;
    }

    private boolean counterSample(Exporter exporter, Message message, int width) {
        int sourceAt = samples.start + 4;
        if (sourceAt + width + 4 > samples.end) {
            return false;
        }
        long number = interfaceNumber(message, sourceAt, width, SOURCE_BITS);
        for (records.open(message, sourceAt + width, samples.end); records.next(); ) {
            int at = records.start + 4;
            if (records.format == PORT_NAME && number != 0 && message.u32(records.start) <= records.end - at) {
                exporter.interfaces.learnText(number, message, at, (int) message.u32(records.start));
            }
        }
        return records.isWhole();
    }
}
