package dev.weir.internal.detect;

/** A packet or a collected flow, as the detectors see either. It is refilled for each. */
final class TrafficItem {
    static final int ICMP = 1;
    static final int TCP = 6;
    static final int UDP = 17;
    static final int ICMPV6 = 58;

    static final int FIN = 1;
    static final int SYN = 2;
    static final int RST = 4;
    static final int ACK = 16;

    private static final int HANDSHAKE_FLAGS = 0x3F;
    /** A TCP header with all its usual options, but no data, over IPv4. */
    private static final int EMPTY_SEGMENT_BYTES = 64;

    private static final int MORE_FOR_IPV6 = 20;
    /** A SYN and its repeats. */
    private static final int FEW_PACKETS = 3;

    enum Kind {
        /** TCP that acknowledges nothing: a SYN, or the odd flags of a stealthy scan. */
        OPENING,
        /** A SYN-ACK. */
        ACCEPTING,
        /** A few empty TCP segments, from an exporter that gives no flags. */
        BARE,
        DATAGRAM,
        PING,
        /** Any ICMP but an echo request. */
        NOTICE,
        /** A TCP flow that holds its handshake, or may. */
        CONNECTION,
        /** Later TCP. */
        SEGMENT,
        OTHER
    }

    final Host source = new Host();
    final Host destination = new Host();
    int protocol;
    int sourcePort;
    int destinationPort;
    int flags;
    Kind kind = Kind.OTHER;
    boolean isFlow;
    /** Nanoseconds since 1970. */
    long first;

    long last;
    /** What it stands for. */
    double packets;

    double bytes;
    /** How many packets the exporter passed over for each that it counted, that one included. */
    double scale = 1;
    /** The same for all sampling together. */
    double unit = 1;

    /** Sets the kind, while the counts are still those that were seen. */
    void classify() {
        kind = switch (protocol) {
            case TCP -> tcpKind();
            case UDP -> Kind.DATAGRAM;
            case ICMP -> destinationPort >>> 8 == 8 ? Kind.PING : Kind.NOTICE;
            case ICMPV6 -> destinationPort >>> 8 == 128 ? Kind.PING : Kind.NOTICE;
            default -> Kind.OTHER;
        };
    }

    private Kind tcpKind() {
        boolean isEmpty = bytes <= packets * (EMPTY_SEGMENT_BYTES + (source.ipv6 ? MORE_FOR_IPV6 : 0));
        if (flags == 0 && isFlow) {
            return isEmpty && packets <= FEW_PACKETS ? Kind.BARE : Kind.CONNECTION;
        }
        if ((flags & ACK) != 0) {
            if ((flags & SYN) == 0) {
                return Kind.SEGMENT;
            }
            return !isFlow || (isEmpty && (flags & HANDSHAKE_FLAGS) == (SYN | ACK)) ? Kind.ACCEPTING : Kind.CONNECTION;
        }
        // Later fragments have neither ports nor flags.
        if ((flags & (SYN | RST)) == RST || (flags == 0 && destinationPort == 0)) {
            return Kind.OTHER;
        }
        // Some exporters give only the first packet's flags.
        return isEmpty || packets <= FEW_PACKETS ? Kind.OPENING : Kind.CONNECTION;
    }

    boolean isEchoReply() {
        return kind == Kind.NOTICE && destinationPort >>> 8 == (protocol == ICMP ? 0 : 129);
    }

    /** The destination port, or 0 for ICMP, which keeps its type there. */
    int targetPort() {
        return kind == Kind.PING || kind == Kind.NOTICE ? 0 : destinationPort;
    }
}
