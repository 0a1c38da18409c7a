package dev.weir.collect;

import dev.weir.capture.Protocols;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowRows;
import org.jspecify.annotations.Nullable;

/** The records of one sFlow sample, and what they say of its flow. One that is too short for its fields is ignored. */
final class SflowRecords {
    private static final int RAW_HEADER = 1;
    private static final int IPV4 = 3;
    private static final int IPV6 = 4;
    private static final int SWITCH = 1001;
    private static final int ROUTER = 1002;
    private static final int GATEWAY = 1003;
    private static final int NAT = 1007;
    private static final int NAT_PORTS = 1020;

    private static final int TCP = 6;
    /** Linux's largest segment with BIG TCP. A stated length beyond it is an agent's fault. */
    private static final int LONGEST_PACKET = 512 << 10;

    /** The link types of tcpdump.org for sFlow's header protocols, or 0. */
    private static final int[] LINK_TYPES = {
        0, SampledFrames.ETHERNET, 0, 0, 10, 107, 0, 9, 0, 100, 101, 101, 101, 219, 50, 105
    };

    private final DecodedFlows output;
    private final FlowRows rows;
    private final SampledFrames frames;

    SflowRecords(DecodedFlows output, SampledFrames frames) {
        this.output = output;
        this.frames = frames;
        rows = output.rows;
    }

    /** Writes the packet of the first raw header that has one, or else that of a decoded record. False if none does. */
    boolean writePacket(SflowList records, int row) {
        Message message = records.message();
        for (records.rewind(); records.next(); ) {
            if (records.format == RAW_HEADER && rawHeader(message, records.start, records.end, row)) {
                return true;
            }
        }
        for (records.rewind(); records.next(); ) {
            boolean ipv6 = records.format == IPV6;
            if ((ipv6 || records.format == IPV4) && decodedHeader(message, records.start, records.end, ipv6, row)) {
                return true;
            }
        }
        return false;
    }

    private boolean rawHeader(Message message, int at, int end, int row) {
        if (at + 16 > end || message.u32(at) >= LINK_TYPES.length || LINK_TYPES[(int) message.u32(at)] == 0) {
            return false;
        }
        int length = (int) Math.min(message.u32(at + 12), end - at - 16);
        long onWire = message.u32(at + 4) - message.u32(at + 8);
        int wireLength = onWire > length && onWire <= LONGEST_PACKET ? (int) onWire : length;
        return frames.decode(LINK_TYPES[(int) message.u32(at)], message, at + 16, length, wireLength, rows, row);
    }

    private boolean decodedHeader(Message message, int at, int end, boolean ipv6, int row) {
        int width = ipv6 ? 16 : 4;
        int ports = at + 8 + 2 * width;
        if (ports + 16 > end || message.u32(at) > LONGEST_PACKET || message.u32(at + 4) > 255) {
            return false;
        }
        int protocol = (int) message.u32(at + 4);
        int source = message.u16(ports + 2);
        int destination = message.u16(ports + 6);
        rows.set(FlowField.IP_VERSION, row, ipv6 ? 6 : 4);
        rows.set(FlowField.SRC_HIGH, row, ipv6 ? message.u64(at + 8) : 0);
        rows.set(FlowField.SRC_LOW, row, ipv6 ? message.u64(at + 16) : message.u32(at + 8));
        rows.set(FlowField.DST_HIGH, row, ipv6 ? message.u64(at + 24) : 0);
        rows.set(FlowField.DST_LOW, row, ipv6 ? message.u64(at + 32) : message.u32(at + 12));
        rows.set(FlowField.PROTOCOL, row, protocol);
        if (Protocols.hasPorts(protocol)) {
            rows.set(FlowField.SRC_PORT, row, source);
            rows.set(FlowField.DST_PORT, row, destination);
        } else if (Protocols.isIcmp(protocol)) {
            // The two ports are the type and the code, unless the second holds both.
            rows.set(FlowField.DST_PORT, row, destination > 255 ? destination : ((source & 255) << 8) | destination);
        }
        rows.set(FlowField.PACKETS, row, 1);
        rows.set(FlowField.BYTES, row, message.u32(at));
        rows.set(FlowField.TCP_FLAGS, row, protocol == TCP ? message.u32(ports + 8) & 0x0FFF : 0);
        rows.set(FlowField.DSCP, row, message.u8(ports + 15) >>> 2);
        return true;
    }

    /** Adds what the switch, the router and the NAT know of a row's packet. */
    void writeExtensions(SflowList records, int row) {
        Message message = records.message();
        for (records.rewind(); records.next(); ) {
            int at = records.start;
            int end = records.end;
            switch (records.format) {
                case SWITCH -> {
                    if (at + 4 <= end && message.u32(at) < 4096 && rows.get(FlowField.VLAN, row) == 0) {
                        rows.set(FlowField.VLAN, row, message.u32(at));
                    }
                }
                case ROUTER -> {
                    String hop = address(message, at, end);
                    if (hop != null) {
                        rows.strings(FlowField.NEXT_HOP)[row] = hop;
                    }
                }
                case GATEWAY -> gateway(message, at, end, row);
                case NAT -> {
                    rows.strings(FlowField.NAT_SRC_IP)[row] = address(message, at, end);
                    rows.strings(FlowField.NAT_DST_IP)[row] = address(message, afterAddress(message, at, end), end);
                }
                case NAT_PORTS -> {
                    if (at + 8 <= end) {
                        rows.set(FlowField.NAT_SRC_PORT, row, message.u16(at + 2));
                        rows.set(FlowField.NAT_DST_PORT, row, message.u16(at + 6));
                    }
                }
                default -> {}
            }
        }
    }

    /** The destination's AS ends the path. With no path, it is the router's own. */
    private void gateway(Message message, int start, int end, int row) {
        int at = afterAddress(message, start, end);
        if (at + 16 > end) {
            return;
        }
        if (rows.strings(FlowField.NEXT_HOP)[row] == null) {
            rows.strings(FlowField.NEXT_HOP)[row] = address(message, start, end);
        }
        rows.set(FlowField.SRC_AS, row, message.u32(at + 4));
        long last = message.u32(at);
        long segments = message.u32(at + 12);
        for (at += 16; segments > 0; segments--) {
            if (at + 8 > end || message.u32(at + 4) > (end - at - 8) / 4) {
                return;
            }
            int count = (int) message.u32(at + 4);
            at += 8 + 4 * count;
            last = count > 0 ? message.u32(at - 4) : last;
        }
        rows.set(FlowField.DST_AS, row, last);
    }

    /** Where an address with its type ends; past {@code end} if it does not fit, or is of an unknown type. */
    static int afterAddress(Message message, int at, int end) {
        long type = at + 4 <= end ? message.u32(at) : -1;
        return type == 0 ? at + 4 : type == 1 ? at + 8 : type == 2 ? at + 20 : end + 1;
    }

    private @Nullable String address(Message message, int at, int end) {
        int after = afterAddress(message, at, end);
        if (after > end || after == at + 4) {
            return null;
        }
        return after == at + 8
                ? output.addresses.of(false, 0, message.u32(at + 4))
                : output.addresses.of(true, message.u64(at + 4), message.u64(at + 12));
    }
}
