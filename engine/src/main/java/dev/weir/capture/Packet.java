package dev.weir.capture;

/** What a meter needs to know of one IP packet. An instance is refilled for each packet, by one thread. */
public final class Packet implements KeyFields {
    boolean ipv6;
    long sourceHigh;
    long sourceLow;
    long destinationHigh;
    long destinationLow;
    int protocol;
    int sourcePort;
    int destinationPort;
    long timeNanos;
    long bytes;
    int tcpFlags;

    /** An empty packet, to be filled by {@link #set}. */
    public Packet() {}

    /**
     * Refills this packet.
     *
     * @param timeNanos nanoseconds since 1970, not negative
     * @param bytes the IP length, below 2^32
     * @param tcpFlags the low 12 bits of the TCP header's flags word, or 0
     */
    public Packet set(FlowKey key, long timeNanos, long bytes, int tcpFlags) {
        if (timeNanos < 0 || bytes >>> 32 != 0 || tcpFlags >>> 12 != 0) {
            throw new IllegalArgumentException("a packet needs a time from 1970 on, a length below 2^32 and 12 bits of"
                    + " flags, not " + timeNanos + ", " + bytes + " and " + tcpFlags);
        }
        ipv6 = key.source().ipv6();
        sourceHigh = key.source().high();
        sourceLow = key.source().low();
        destinationHigh = key.destination().high();
        destinationLow = key.destination().low();
        protocol = key.protocol();
        sourcePort = key.sourcePort();
        destinationPort = key.destinationPort();
        this.timeNanos = timeNanos;
        this.bytes = bytes;
        this.tcpFlags = tcpFlags;
        return this;
    }

    @Override
    public boolean ipv6() {
        return ipv6;
    }

    @Override
    public long sourceHigh() {
        return sourceHigh;
    }

    @Override
    public long sourceLow() {
        return sourceLow;
    }

    @Override
    public long destinationHigh() {
        return destinationHigh;
    }

    @Override
    public long destinationLow() {
        return destinationLow;
    }

    @Override
    public int protocol() {
        return protocol;
    }

    @Override
    public int sourcePort() {
        return sourcePort;
    }

    @Override
    public int destinationPort() {
        return destinationPort;
    }

    /** Nanoseconds since 1970. */
    public long timeNanos() {
        return timeNanos;
    }

    /** The length of the IP header and payload, even when less was captured. */
    public long bytes() {
        return bytes;
    }

    /** The low 12 bits of the TCP header's flags word, or 0 for other protocols. */
    public int tcpFlags() {
        return tcpFlags;
    }
}
