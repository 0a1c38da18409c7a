package dev.weir.capture;

/** A flow key read field by field, without allocating. The fields are those of {@link FlowKey}. */
public interface KeyFields {
    /** Whether both addresses are IPv6. Otherwise both are IPv4. */
    boolean ipv6();

    /** See {@link IpAddress#high()}. */
    long sourceHigh();

    /** See {@link IpAddress#low()}. */
    long sourceLow();

    /** The first 64 bits of an IPv6 destination, or 0 for IPv4. */
    long destinationHigh();

    /** The last 64 bits of an IPv6 destination, or the 32 of an IPv4 one. */
    long destinationLow();

    /** The IP protocol number, such as 6 for TCP. */
    int protocol();

    /** The sender's port. It is 0 for ICMP and for protocols without ports. */
    int sourcePort();

    /** The receiver's port. For ICMP it is type * 256 + code, and for protocols without ports it is 0. */
    int destinationPort();

    /** The key as a new immutable value. */
    default FlowKey key() {
        return new FlowKey(
                new IpAddress(ipv6(), sourceHigh(), sourceLow()),
                new IpAddress(ipv6(), destinationHigh(), destinationLow()),
                protocol(),
                sourcePort(),
                destinationPort());
    }
}
