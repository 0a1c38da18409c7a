package dev.weir.internal.alerts;

import dev.weir.capture.IpAddress;
import dev.weir.internal.addresses.Prefix;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A flood, a scan or a high rate in one stretch of time. A detector gives one for each stretch in which the event
 * lasts. Stretches may overlap and come late. Addresses are as they are stored, and so anonymised if the flows are.
 *
 * @param subject the victim, the scanner, or the host or network of a rate
 * @param limit the limit that a rate is over; null for the other kinds
 * @param from nanoseconds since 1970, as is {@code to}
 * @param isOver if false, it is only near the limit: it keeps an alert open, and starts none
 * @param count how many sources a flood has, or how many targets a scan; 0 if that is not known
 * @param ports the main ones, if any stand out
 * @param peers likewise
 */
public record Finding(
        AlertKind kind,
        Prefix subject,
        @Nullable RateLimit limit,
        long from,
        long to,
        boolean isOver,
        double packetsPerSecond,
        double bitsPerSecond,
        long count,
        List<Port> ports,
        List<Peer> peers) {
    /** A port, and its share of the finding's traffic, from 0 to 1. A protocol that has no ports has port 0. */
    public record Port(int protocol, int port, double share) {}

    /** A host at the other end, and its share of the finding's traffic. */
    public record Peer(IpAddress address, double share) {}
}
