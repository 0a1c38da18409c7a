package dev.weir.internal.detect;

import dev.weir.internal.FixedHashes;
import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.AlertKind;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.alerts.RateLimit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds hosts and networks whose traffic, of any kind, is over a limit that was set for them. */
final class HighRates extends Stretches<HighRates.Load> {
    /** A sampled rate must be over its limit by this many standard deviations. */
    private static final double DEVIATIONS = 3;
    /** From this share of the limit on, an alert stays open. */
    private static final double NEAR = 0.8;

    private static final int SPARSE = 32;

    static final class Load extends Stretches.Stretch {
        @Nullable
        RateLimit limit;

        double packets;
        double bits;
        /** Of the one of the two that is limited. */
        double variance;

        @Override
        public void clear() {
            super.clear();
            packets = 0;
            bits = 0;
            variance = 0;
        }
    }

    private List<RateLimit> limits = List.of();
    /** By what a limit says, and not by its place, so that a reload does not mix up their sums. */
    private long[] ids = {};

    HighRates(Findings findings, int halfLifeSeconds) {
        super(findings, halfLifeSeconds, SPARSE);
    }

    void limit(List<RateLimit> given) {
        limits = given.stream().distinct().toList();
        ids = limits.stream()
                .mapToLong(limit -> FixedHashes.hash(limit.toString(), 0))
                .toArray();
    }

    boolean hasLimits() {
        return ids.length > 0;
    }

    /** Returns the work that it took. */
    int see(TrafficItem seen) {
        int work = 0;
        for (int i = 0; i < ids.length; i++) {
            RateLimit limit = limits.get(i);
            Host host = limit.inward() ? seen.destination : seen.source;
            if (host.isIn(limit.network().first(), limit.network().bits())) {
                work += spread(ids[i] + (limit.each() ? host.id() : 0), seen, i);
            }
        }
        return work;
    }

    @Override
    Load newStretch() {
        return new Load();
    }

    @Override
    void add(Load load, TrafficItem seen, int role, double share) {
        RateLimit limit = limits.get(role);
        double packets = share * seen.packets;
        double bits = share * seen.bytes * Byte.SIZE;
        double amount = limit.inPackets() ? packets : bits;
        load.packets += packets;
        load.bits += bits;
        load.variance += amount * amount / packets * (seen.unit - 1);
        cover(load);
        double reached = (limit.inPackets() ? load.packets : load.bits) / (limit.perSecond() * load.seconds());
        if (reached >= NEAR / 8) {
            load.limit = limit;
            load.host.set(limit.inward() ? seen.destination : seen.source);
            // The service's port is as a rule the lower.
            int port = Math.min(seen.sourcePort, seen.targetPort());
            Host peer = limit.inward() ? seen.source : seen.destination;
            load.leaders().add(seen.protocol, port, peer, amount, packets / seen.unit);
            if (reached >= NEAR) {
                list(load);
            }
        }
    }

    @Override
    @Nullable
    Finding judge(Load load) {
        RateLimit limit = load.limit;
        if (limit == null || !limits.contains(limit)) {
            return null;
        }
        double amount = limit.inPackets() ? load.packets : load.bits;
        double allowed = limit.perSecond() * load.seconds();
        if (amount >= NEAR * allowed) {
            return new Finding(
                    AlertKind.RATE,
                    limit.each() ? Prefix.of(load.host.address()) : limit.network(),
                    limit,
                    load.first,
                    load.last,
                    amount - DEVIATIONS * Math.sqrt(load.variance) > allowed,
                    load.packets / load.busySeconds(),
                    load.bits / load.busySeconds(),
                    0,
                    load.leaders().ports(),
                    load.leaders().peers());
        }
        return null;
    }
}
