package dev.weir.internal.alerts;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One event, as it is stored, shown and sent. docs/alerts.md lists the fields.
 *
 * @param end null while it lasts
 * @param probe the member that raised it; null unless it is in the list of a fleet
 * @param summarized in an alert that stands for a storm: at least how many it stands for
 */
public record Alert(
        long id,
        AlertKind kind,
        String address,
        @Nullable String direction,
        @Nullable String limit,
        @Nullable String cause,
        Instant start,
        @Nullable Instant end,
        Instant lastSeen,
        double peakPacketsPerSecond,
        double peakBitsPerSecond,
        double meanPacketsPerSecond,
        double meanBitsPerSecond,
        @Nullable Long count,
        @Nullable Long summarized,
        List<Port> ports,
        List<Peer> peers,
        String text,
        String link,
        @Nullable String probe) {
    /** A port and its share of the traffic. */
    public record Port(int protocol, int port, double share) {}

    /** A host at the other end and its share of the traffic. */
    public record Peer(String address, double share) {}

    /** The same with an end or none, and with the text and the link that go with that. */
    Alert until(@Nullable Instant until) {
        return with(until, AlertText.text(this), AlertText.link(this, until));
    }

    Alert with(@Nullable Instant until, String words, String view) {
        return with(until, words, view, probe);
    }

    /** The same in the list of a fleet. */
    public Alert on(String member) {
        return with(end, text, link, member);
    }

    private Alert with(@Nullable Instant until, String words, String view, @Nullable String member) {
        return new Alert(
                id,
                kind,
                address,
                direction,
                limit,
                cause,
                start,
                until,
                lastSeen,
                peakPacketsPerSecond,
                peakBitsPerSecond,
                meanPacketsPerSecond,
                meanBitsPerSecond,
                count,
                summarized,
                ports,
                peers,
                words,
                view,
                member);
    }
}
