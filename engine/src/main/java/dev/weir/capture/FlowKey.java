package dev.weir.capture;

/**
 * The five fields that name a one-way flow. For ICMP and ICMPv6 the source port is 0 and the destination port is
 * type * 256 + code. Protocols without ports have 0 for both.
 *
 * @param source the address that sent the packets
 * @param destination the address that they went to, of the same IP version
 * @param protocol the IP protocol number, such as 6 for TCP
 * @param sourcePort from 0 to 65535
 * @param destinationPort from 0 to 65535
 */
public record FlowKey(IpAddress source, IpAddress destination, int protocol, int sourcePort, int destinationPort) {
    /** Refuses addresses of different IP versions, and a protocol or port that is out of range. */
    public FlowKey {
        if (source.ipv6() != destination.ipv6()) {
            throw new IllegalArgumentException(source + " and " + destination + " are of different IP versions");
        }
        if (protocol >>> 8 != 0) {
            throw new IllegalArgumentException("protocol " + protocol + " is not from 0 to 255");
        }
        if ((sourcePort | destinationPort) >>> 16 != 0) {
            throw new IllegalArgumentException(
                    "ports " + sourcePort + " and " + destinationPort + " are not both from 0 to 65535");
        }
    }

    /** A key from literal addresses. */
    public static FlowKey of(String source, String destination, int protocol, int sourcePort, int destinationPort) {
        return new FlowKey(
                IpAddress.parse(source), IpAddress.parse(destination), protocol, sourcePort, destinationPort);
    }
}
