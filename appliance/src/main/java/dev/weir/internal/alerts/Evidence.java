package dev.weir.internal.alerts;

import dev.weir.internal.addresses.Prefix;
import org.jspecify.annotations.Nullable;

/**
 * Evidence for an alert: a detector's finding, or a stretch of silence. Times are nanoseconds since 1970.
 *
 * @param traffic null for silence
 * @param cause why a link is down
 */
record Evidence(
        Subject subject,
        long from,
        long to,
        @Nullable Finding traffic,
        @Nullable String cause) {
    /** What makes two sightings the same event, if their times are near. */
    record Subject(
            AlertKind kind,
            String address,
            @Nullable String direction,
            @Nullable String limit) {
        private static final String MANY = "many";

        /** Stands for all those of a kind for which there is no room. */
        static Subject storm(AlertKind kind) {
            return new Subject(kind, MANY, null, null);
        }

        boolean isStorm() {
            return address.equals(MANY);
        }
    }

    static Evidence of(Finding finding) {
        Prefix network = finding.subject();
        RateLimit limit = finding.limit();
        Subject subject = new Subject(
                finding.kind(),
                network.isHost() ? network.first().toString() : network.toString(),
                limit == null ? null : limit.inward() ? "in" : "out",
                limit == null ? null : limit.amount());
        return new Evidence(subject, finding.from(), Math.max(finding.from(), finding.to()), finding, null);
    }

    static Evidence ofSilence(String name, long from, long to, @Nullable String cause) {
        return new Evidence(new Subject(AlertKind.SILENCE, name, null, null), from, Math.max(from, to), null, cause);
    }

    boolean canStart() {
        return traffic == null || traffic.isOver();
    }
}
