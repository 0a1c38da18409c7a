package dev.weir.capture;

import static dev.weir.capture.EtherTypes.ethernet;
import static dev.weir.capture.EtherTypes.payload;
import static dev.weir.capture.NoPacket.NOT_IP;

import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Finds the IP header inside a tunnel. Methods return what those of {@link EtherTypes} do. */
final class Tunnels {
    private static final int GRE_CHECKSUM = 0x8000;
    private static final int GRE_ROUTING = 0x4000;
    private static final int GRE_KEY = 0x2000;
    private static final int GRE_SEQUENCE = 0x1000;
    private static final int GRE_ACKNOWLEDGEMENT = 0x0080;
    private static final int VXLAN_PORT = 4789;
    private static final int FIRST_LINUX_VXLAN_PORT = 8472;
    private static final int VXLAN_GPE_PORT = 4790;
    private static final int GENEVE_PORT = 6081;
    private static final int GRE_PORT = 4754;
    private static final int MPLS_PORT = 6635;
    private static final int GTP_U_PORT = 2152;

    /** A bit for each port that may carry a tunnel, so that the kernels leave its packets to this class. */
    static final UnsafeBuffer UDP_PORTS =
            bitsOf(VXLAN_PORT, FIRST_LINUX_VXLAN_PORT, VXLAN_GPE_PORT, GENEVE_PORT, GRE_PORT, MPLS_PORT, GTP_U_PORT);

    private Tunnels() {}

    private static UnsafeBuffer bitsOf(int... ports) {
        UnsafeBuffer bits = new UnsafeBuffer(ByteBuffer.allocateDirect(65_536 / Byte.SIZE));
        for (int port : ports) {
            bits.putByte(port / Byte.SIZE, (byte) (bits.getByte(port / Byte.SIZE) | (1 << (port % Byte.SIZE))));
        }
        return bits;
    }

    /** Looks into the payload of {@code outer}, which starts at {@code at}. */
    static int findIp(Packet outer, Bytes frame, int at, int end) {
        return switch (outer.protocol) {
            case 4, 41 -> at;
            case 47 -> gre(frame, at, end);
            case 137 -> payload(frame, EtherTypes.MPLS, at, end);
            case 17 -> udp(outer, frame, at + 8, end);
            default -> NOT_IP;
        };
    }

    private static int udp(Packet outer, Bytes frame, int at, int end) {
        if (at + 8 > end) {
            return NOT_IP;
        }
        return switch (outer.destinationPort) {
            case VXLAN_PORT, FIRST_LINUX_VXLAN_PORT -> ethernet(frame, at + 8, end);
            case VXLAN_GPE_PORT -> payload(frame, EtherTypes.ofNextProtocol(frame.u8(at + 3)), at + 8, end);
            case GENEVE_PORT -> geneve(frame, at, end);
            case GRE_PORT -> gre(frame, at, end);
            case MPLS_PORT -> payload(frame, EtherTypes.MPLS, at, end);
            case GTP_U_PORT -> gtp(frame, at, end);
            default -> outer.sourcePort == GTP_U_PORT ? gtp(frame, at, end) : NOT_IP;
        };
    }

    private static int geneve(Bytes frame, int at, int end) {
        int versionAndOptionWords = frame.u8(at);
        return versionAndOptionWords >>> 6 != 0
                ? NOT_IP
                : payload(frame, frame.u16(at + 2), at + 8 + 4 * versionAndOptionWords, end);
    }

    private static int gre(Bytes frame, int start, int end) {
        if (start + 4 > end || (frame.u16(start) & GRE_ROUTING) != 0) {
            return NOT_IP;
        }
        int flags = frame.u16(start);
        int type = frame.u16(start + 2);
        int optional = GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE | ((flags & 7) == 1 ? GRE_ACKNOWLEDGEMENT : 0);
        int at = start + 4 + 4 * Integer.bitCount(flags & optional);
        return switch (type) {
            // ERSPAN: type I has no header, and is told from type II by having no sequence number.
            case 0x88BE -> ethernet(frame, (flags & GRE_SEQUENCE) == 0 ? at : at + 8, end);
            case 0x22EB -> erspan3(frame, at, end);
            default -> payload(frame, type, at, end);
        };
    }

    private static int erspan3(Bytes frame, int at, int end) {
        if (at + 12 > end) {
            return NOT_IP;
        }
        int bits = frame.u16(at + 10);
        int inner = at + ((bits & 1) == 0 ? 12 : 20);
        boolean bareIp = ((bits >>> 10) & 0x1F) == 2;
        return bareIp ? inner : ethernet(frame, inner, end);
    }

    private static int gtp(Bytes frame, int start, int end) {
        int flags = frame.u8(start);
        boolean userData = flags >>> 4 == 3 && frame.u8(start + 1) == 0xFF;
        if (!userData) {
            return NOT_IP;
        }
        int at = start + ((flags & 7) == 0 ? 8 : 12);
        // Each extension starts with its length in words and ends with the type of the next.
        while ((flags & 4) != 0 && at < end && frame.u8(at - 1) != 0) {
            if (frame.u8(at) == 0) {
                return NOT_IP;
            }
            at += 4 * frame.u8(at);
        }
        return at;
    }
}
