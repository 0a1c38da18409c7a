package dev.weir.internal.alerts;

import dev.weir.internal.alerts.Evidence.Subject;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The sightings of one alert, added up. For one thread. Times are nanoseconds since 1970. */
final class Event {
    private static final int MOST_COUNTED_IN_STORM = 10_000;

    /** A flood's sources may be forged, so only one that has this share is named. */
    private static final double FLOODS_PEER = 0.02;

    final long id;
    final Subject subject;

    /** The notifications that are still to be given. */
    final List<Notice> owed = new ArrayList<>();

    long start;
    long lastSeen;

    /** How long it stays open without a sighting, and the data's time at the last one. */
    long hold;

    long heardAt;

    /** When it was found to have ended, or null while it is open. */
    @Nullable
    Long closedAt;

    private final TopShares<Integer> ports = new TopShares<>();
    private final TopShares<String> peers = new TopShares<>();
    private final Set<String> inStorm = new HashSet<>();
    private long summarized;
    private @Nullable String cause;
    private double seconds;
    private double packets;
    private double bits;
    private double weight;
    private double peakPackets;
    private double peakBits;
    private long count;

    Event(long id, Subject subject, long start) {
        this.id = id;
        this.subject = subject;
        this.start = start;
        lastSeen = start;
    }

    Event(AlertFiles.Stored stored) {
        this(stored.alert(), stored.seconds());
        hold = stored.holdSeconds() * AlertTimes.SECOND;
        heardAt = lastSeen;
        closedAt = stored.closedAt() == null ? null : AlertTimes.nanos(stored.closedAt());
        owed.addAll(stored.owed());
    }

    private Event(Alert alert, double seconds) {
        this(
                alert.id(),
                new Subject(alert.kind(), alert.address(), alert.direction(), alert.limit()),
                AlertTimes.nanos(alert.start()));
        lastSeen = AlertTimes.nanos(alert.lastSeen());
        cause = alert.cause();
        this.seconds = seconds;
        packets = alert.meanPacketsPerSecond() * seconds;
        bits = alert.meanBitsPerSecond() * seconds;
        weight = Math.max(1, packets);
        peakPackets = alert.peakPacketsPerSecond();
        peakBits = alert.peakBitsPerSecond();
        count = Objects.requireNonNullElse(alert.count(), 0L);
        summarized = Objects.requireNonNullElse(alert.summarized(), 0L);
        alert.ports().forEach(port -> ports.add(port.protocol() << 16 | port.port(), port.share() * weight));
        alert.peers().forEach(peer -> peers.add(peer.address(), peer.share() * weight));
    }

    boolean isOpen() {
        return closedAt == null;
    }

    /** Time that is covered already adds nothing to the means, as a meter and a router may both have seen it. */
    void add(Evidence seen) {
        long before = Math.max(0, Math.min(seen.to(), start) - seen.from());
        long after = Math.max(0, seen.to() - Math.max(seen.from(), lastSeen));
        double fresh = Math.max(weight == 0 ? 1e-3 : 0, (double) (before + after) / AlertTimes.SECOND);
        start = Math.min(start, seen.from());
        lastSeen = Math.max(lastSeen, seen.to());
        cause = seen.cause() == null ? cause : seen.cause();
        Finding traffic = seen.traffic();
        if (subject.isStorm()) {
            addToStorm(seen.subject(), traffic == null ? 1 : traffic.packetsPerSecond());
        }
        if (traffic == null) {
            return;
        }
        double added = fresh * traffic.packetsPerSecond();
        seconds += fresh;
        packets += added;
        bits += fresh * traffic.bitsPerSecond();
        peakPackets = Math.max(peakPackets, traffic.packetsPerSecond());
        peakBits = Math.max(peakBits, traffic.bitsPerSecond());
        if (!subject.isStorm() && added > 0) {
            weight += added;
            count = Math.max(count, traffic.count());
            traffic.ports().forEach(port -> ports.add(port.protocol() << 16 | port.port(), port.share() * added));
            traffic.peers().forEach(peer -> peers.add(peer.address().toString(), peer.share() * added));
        }
    }

    private void addToStorm(Subject one, double packetsPerSecond) {
        if (!one.isStorm()) {
            weight += packetsPerSecond;
            peers.add(one.address(), packetsPerSecond);
            if (inStorm.size() < MOST_COUNTED_IN_STORM) {
                inStorm.add(one.address());
            }
        }
        summarized = Math.max(summarized, Math.max(1, inStorm.size()));
    }

    void close(long now) {
        closedAt = Math.max(now, lastSeen);
        inStorm.clear();
    }

    AlertFiles.Stored stored() {
        Instant closed = closedAt == null ? null : AlertTimes.instant(closedAt);
        return new AlertFiles.Stored(alert(), seconds, hold / AlertTimes.SECOND, closed, List.copyOf(owed));
    }

    Alert alert() {
        double least = subject.kind() == AlertKind.FLOOD && !subject.isStorm() ? FLOODS_PEER : 0;
        Alert figures = new Alert(
                id,
                subject.kind(),
                subject.address(),
                subject.direction(),
                subject.limit(),
                cause,
                AlertTimes.instant(start),
                null,
                AlertTimes.instant(lastSeen),
                tenths(peakPackets),
                Math.rint(peakBits),
                seconds == 0 ? 0 : tenths(packets / seconds),
                seconds == 0 ? 0 : Math.rint(bits / seconds),
                count == 0 ? null : count,
                subject.isStorm() ? summarized : null,
                ports.main(weight, 0, (key, share) -> new Alert.Port(key >> 16, key & 0xFFFF, share)),
                peers.main(weight, least, Alert.Peer::new),
                "",
                "",
                null);
        return figures.until(isOpen() ? null : figures.lastSeen());
    }

    private static double tenths(double value) {
        return Math.rint(10 * value) / 10;
    }
}
