package dev.weir.capture;

import org.jspecify.annotations.Nullable;

/** Reads a flow key and a length from an IP header. For one thread. */
final class IpDecoder {
    private static final int MAX_TUNNELS = 8;
    private static final int TCP = 6;
    private static final int FRAGMENT = 44;

    private static final boolean[] HAS_PORTS = new boolean[256];

    static {
        for (int protocol = 0; protocol < HAS_PORTS.length; protocol++) {
            HAS_PORTS[protocol] = Protocols.hasPorts(protocol);
        }
    }

    private final @Nullable TunnelPorts tunnels;
    /** The captured part of the last packet's transport header and payload; empty in a later fragment. */
    private int payloadStart;

    private int payloadEnd;
    private int headerStart;
    private int fragmentHeader;

    /** Without {@code tunnels}, none is opened. */
    IpDecoder(@Nullable TunnelPorts tunnels) {
        this.tunnels = tunnels;
    }

    /**
     * Fills in the packet, except for its time.
     *
     * @param end where the captured bytes end
     * @return false, with the packet unchanged, when there is no usable IP header
     */
    boolean decode(Bytes frame, int at, int end, Packet packet) {
        if (!header(frame, at, end, frame.wireEnd(end), packet)) {
            return false;
        }
        if (tunnels != null) {
            openTunnels(tunnels, frame, at + packet.bytes, packet);
        }
        return true;
    }

    /** Where the IP header of the last packet starts. */
    int headerStart() {
        return headerStart;
    }

    /** Where the fragment header of the last IPv6 packet starts, or 0 if it has none. */
    int fragmentHeader() {
        return fragmentHeader;
    }

    /** The differentiated services code point of the last packet. */
    int dscp(Bytes frame, Packet packet) {
        return (frame.u16(headerStart) >>> (packet.ipv6 ? 6 : 2)) & 0x3F;
    }

    int payloadStart() {
        return payloadStart;
    }

    int payloadEnd() {
        return payloadEnd;
    }

    /** Moves to the innermost IP packet. A tunnel that carries anything else keeps its own key. */
    private void openTunnels(TunnelPorts ports, Bytes frame, long outerWireEnd, Packet packet) {
        long wireEnd = outerWireEnd;
        for (int depth = 0; depth < MAX_TUNNELS; depth++) {
            int marks = frame.marks();
            int inner = Tunnels.findIp(ports, packet, frame, payloadStart, payloadEnd);
            if (inner < 0 || !header(frame, inner, payloadEnd, wireEnd, packet)) {
                frame.keepMarks(marks);
                return;
            }
            wireEnd = inner + packet.bytes;
        }
    }

    private boolean header(Bytes frame, int at, int end, long wireEnd, Packet packet) {
        if (at + 20 > end) {
            return false;
        }
        int version = frame.u8(at) >>> 4;
        if (version == 4) {
            return ipv4(frame, at, end, wireEnd, packet);
        }
        return version == 6 && ipv6(frame, at, end, wireEnd, packet);
    }

    private boolean ipv4(Bytes frame, int at, int end, long wireEnd, Packet packet) {
        int headerLength = 4 * (frame.u8(at) & 0x0F);
        int declared = frame.u16(at + 2);
        // Segmentation offload leaves the length at 0.
        long length = declared == 0 ? Math.max(wireEnd, end) - at : declared;
        if (headerLength < 20 || length < headerLength) {
            return false;
        }
        headerStart = at;
        packet.ipv6 = false;
        packet.sourceHigh = 0;
        packet.sourceLow = frame.u32(at + 12);
        packet.destinationHigh = 0;
        packet.destinationLow = frame.u32(at + 16);
        packet.protocol = frame.u8(at + 9);
        packet.bytes = length;
        boolean laterFragment = (frame.u16(at + 6) & 0x1FFF) != 0;
        transport(frame, at + headerLength, laterFragment ? at : (int) Math.min(end, at + length), packet);
        return true;
    }

    private boolean ipv6(Bytes frame, int start, int capturedEnd, long wireEnd, Packet packet) {
        if (start + 40 > capturedEnd) {
            return false;
        }
        int declared = frame.u16(start + 4);
        int next = frame.u8(start + 6);
        headerStart = start;
        packet.ipv6 = true;
        packet.sourceHigh = frame.i64(start + 8);
        packet.sourceLow = frame.i64(start + 16);
        packet.destinationHigh = frame.i64(start + 24);
        packet.destinationLow = frame.i64(start + 32);
        // Jumbograms and segmentation offload leave the length at 0.
        packet.bytes = declared == 0 ? Math.max(wireEnd, capturedEnd) - start : declared + 40;

        int end = (int) Math.min(capturedEnd, start + packet.bytes);
        int at = start + 40;
        fragmentHeader = 0;
        while ((next == 0 || next == 43 || next == FRAGMENT || next == 60) && at < end) {
            int extension = next;
            next = frame.u8(at);
            if (extension != FRAGMENT) {
                at = at + 2 <= end ? at + 8 + 8 * frame.u8(at + 1) : end;
            } else {
                fragmentHeader = at;
                boolean first = at + 4 <= end && (frame.u16(at + 2) & 0xFFF8) == 0;
                at = first ? at + 8 : end;
            }
        }
        packet.protocol = next;
        transport(frame, at, end, packet);
        return true;
    }

    private void transport(Bytes frame, int at, int end, Packet packet) {
        int protocol = packet.protocol;
        // TCP and UDP come mixed, so they share their branches, and masks tell them apart.
        int ports = 0;
        if (HAS_PORTS[protocol]) {
            ports = at + 4 <= end ? (int) frame.u32(at) : 0;
        } else if (Protocols.isIcmp(protocol)) {
            ports = at + 2 <= end ? frame.u16(at) : 0;
        }
        packet.sourcePort = ports >>> 16;
        packet.destinationPort = ports & 0xFFFF;
        int hasFlags = (((protocol ^ TCP) - 1) & (at + 13 - end)) >> 31;
        packet.tcpFlags = frame.u16((at + 12) & hasFlags) & 0x0FFF & hasFlags;
        payloadStart = at;
        payloadEnd = end;
    }
}
