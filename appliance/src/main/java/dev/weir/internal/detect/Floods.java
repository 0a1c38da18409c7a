package dev.weir.internal.detect;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.AlertKind;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.detect.TrafficItem.Kind;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds hosts that get many packets which belong to no conversation. Each kind of packet toward a host is set against
 * what would explain it: SYNs against the ends of connections, datagrams against the host's own, and so on.
 */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class Floods extends Stretches<Floods.Load> {
    /** The kinds that can make a flood come first. */
    private static final int KINDS = Kind.NOTICE.ordinal() + 1;

    private static final Kind[] ALL_KINDS = Kind.values();
    private static final int TOWARD = 0;
    private static final int FROM = 1;

    /** Sampled traffic must be this many standard deviations from nothing, which takes 16 samples. */
    private static final double DEVIATIONS = 4;
    /** More conversations than a download or a few streams have. */
    private static final int CROWD = 50;
    /** How many times the limit is needed where the signs are weak. */
    private static final int DOUBT = 5;

    private static final int SPARSE = 300;
    private static final int TINY_BYTES = 100;
    private static final int AMPLIFIED_BYTES = 400;
    private static final int QUIC_PORT = 443;

    /** By kind: what came toward a host, and what explains it. */
    static final class Load extends Stretches.Stretch {
        final double[] packets = new double[KINDS];
        final double[] bytes = new double[KINDS];
        final double[] explained = new double[KINDS];
        final double[] variance = new double[KINDS];
        /** Of datagrams and bare segments. */
        final DistinctCounter conversations = new DistinctCounter();

        long sampledConversations;
        double reflected;
        double tiny;
        double suspect;

        @Override
        public void clear() {
            super.clear();
            Arrays.fill(packets, 0);
            Arrays.fill(bytes, 0);
            Arrays.fill(explained, 0);
            Arrays.fill(variance, 0);
            conversations.clear();
            sampledConversations = 0;
            reflected = 0;
            tiny = 0;
            suspect = 0;
        }

        void explain(Kind kind, double amount, double unit) {
            explained[kind.ordinal()] += amount;
            variance[kind.ordinal()] += amount * (unit - 1);
        }

        boolean isCrowded() {
            return conversations.count() >= CROWD
                    || (sampledConversations >= DEVIATIONS * DEVIATIONS
                            && conversations.hasFewRepeats(sampledConversations));
        }
    }

    private final TriedPorts link;
    private long limit;

    Floods(Findings findings, TriedPorts link, int halfLifeSeconds) {
        super(findings, halfLifeSeconds, SPARSE);
        this.link = link;
    }

    void limit(long packetsPerSecond) {
        limit = packetsPerSecond;
    }

    /** Returns the work that it took. */
    int see(TrafficItem seen) {
        if (limit == 0 || seen.kind == Kind.OTHER) {
            return 0;
        }
        if (seen.kind == Kind.SEGMENT) {
            return isClosing(seen) ? spread(seen.destination.id(), seen, TOWARD) : 0;
        }
        if (seen.kind == Kind.CONNECTION) {
            return seen.flags == 0 || seen.scale > 1 ? spread(seen.source.id(), seen, FROM) : 0;
        }
        int work = spread(seen.destination.id(), seen, TOWARD);
        return seen.kind == Kind.ACCEPTING && !seen.isFlow ? work : work + spread(seen.source.id(), seen, FROM);
    }

    /**
     * A bare RST does not count, as that is what a forged source says to the victim. A flow of all its packets needs no
     * such reckoning: it is an opening only if it never got further.
     */
    private static boolean isClosing(TrafficItem seen) {
        return (seen.flags & (TrafficItem.FIN | TrafficItem.RST)) != 0 && (!seen.isFlow || seen.scale > 1);
    }

    @Override
    Load newStretch() {
        return new Load();
    }

    @Override
    void add(Load load, TrafficItem seen, int role, double share) {
        double packets = share * seen.packets;
        if (role == FROM) {
            addOwn(load, seen, packets);
        } else if (seen.kind == Kind.SEGMENT) {
            load.explain(Kind.OPENING, Math.min(packets, share * seen.unit), seen.unit);
        } else {
            addSuspect(load, seen, packets, share * seen.bytes);
        }
    }

    private static void addOwn(Load load, TrafficItem seen, double packets) {
        switch (seen.kind) {
            case OPENING, ACCEPTING -> load.explain(Kind.ACCEPTING, packets, seen.unit);
            case CONNECTION -> load.explain(seen.flags == 0 ? Kind.BARE : Kind.ACCEPTING, packets, seen.unit);
            case DATAGRAM -> load.explain(Kind.DATAGRAM, packets, seen.unit);
            default -> {}
        }
        // Whatever a host sends unasked can bring an ICMP message back.
        if (seen.kind != Kind.NOTICE) {
            load.explain(Kind.NOTICE, packets, seen.unit);
        }
    }

    private void addSuspect(Load load, TrafficItem seen, double packets, double bytes) {
        int kind = seen.kind.ordinal();
        load.packets[kind] += packets;
        load.bytes[kind] += bytes;
        load.variance[kind] += packets * (seen.unit - 1);
        load.suspect += packets;
        boolean isReflected = seen.kind == Kind.DATAGRAM && isReflector(seen.sourcePort);
        if (seen.kind == Kind.DATAGRAM || seen.kind == Kind.BARE) {
            load.conversations.add((seen.source.id() * 65_537 + seen.sourcePort) * 65_537 + seen.destinationPort);
            load.sampledConversations += seen.unit > 1 ? 1 : 0;
        }
        if (seen.kind == Kind.DATAGRAM) {
            boolean isQuic = seen.sourcePort == QUIC_PORT || seen.destinationPort == QUIC_PORT;
            load.reflected += isReflected && bytes >= AMPLIFIED_BYTES * packets ? packets : 0;
            load.tiny += !isQuic && bytes <= TINY_BYTES * packets ? packets : 0;
        }
        cover(load);
        // What the host answers is not a part of the flood, and must not show among its ports and peers.
        boolean isAnswered = seen.kind != Kind.OPENING && 4 * load.explained[kind] > load.packets[kind];
        if (!isAnswered && load.suspect >= (double) limit * load.seconds() / 8) {
            boolean isAnswer = isReflected || seen.kind == Kind.ACCEPTING;
            int port = isAnswer ? seen.sourcePort : seen.targetPort();
            load.host.set(seen.destination);
            load.leaders().add(seen.protocol, port, seen.source, packets, packets / seen.unit);
            if (load.suspect >= (double) limit * load.seconds() / 2) {
                list(load);
            }
        }
    }

    /** Services that give long answers to short questions. Their later fragments have port 0. */
    private static boolean isReflector(int port) {
        return switch (port) {
            case 0, 17, 19, 53, 111, 123, 137, 161, 389, 1900, 3283, 3702, 5353, 11211 -> true;
            default -> false;
        };
    }

    /** The packets of one kind that count as a flood. */
    private double unexplained(Load load, Kind kind) {
        double packets = load.packets[kind.ordinal()];
        double explained = load.explained[kind.ordinal()];
        double excess = packets - explained;
        if (excess <= 0 || excess * excess < DEVIATIONS * DEVIATIONS * load.variance[kind.ordinal()]) {
            return 0;
        }
        return switch (kind) {
            case OPENING -> 3 * excess >= packets ? excess : 0;
            case PING -> excess;
            case DATAGRAM -> 4 * explained <= packets ? unexplainedDatagrams(load, excess) : 0;
            case BARE -> 4 * explained <= packets && load.isCrowded() ? excess : 0;
            // A link that shows one direction hides what was asked.
            default -> 4 * explained > packets ? 0 : link.isOneWay() ? excess / DOUBT : excess;
        };
    }

    private double unexplainedDatagrams(Load load, double excess) {
        if (load.isCrowded()) {
            return link.isOneWay() ? Math.max(Math.min(excess, load.reflected), excess / DOUBT) : excess;
        }
        // A few senders of full packets are a stream or a transfer, and tiny ones may be the receipts for one.
        return link.isOneWay() || load.explained[Kind.DATAGRAM.ordinal()] > 0 ? 0 : load.tiny / DOUBT;
    }

    @Override
    @Nullable
    Finding judge(Load load) {
        double unexplained = 0;
        double packets = 0;
        double bytes = 0;
        for (int kind = 0; kind < KINDS; kind++) {
            double part = unexplained(load, ALL_KINDS[kind]);
            if (part > 0) {
                double share = 1 - load.explained[kind] / load.packets[kind];
                unexplained += part;
                packets += share * load.packets[kind];
                bytes += share * load.bytes[kind];
            }
        }
        double needed = (double) limit * load.seconds();
        if (limit > 0 && unexplained >= needed / 2) {
            return new Finding(
                    AlertKind.FLOOD,
                    Prefix.of(load.host.address()),
                    null,
                    load.first,
                    load.last,
                    unexplained >= needed,
                    packets / load.busySeconds(),
                    Byte.SIZE * bytes / load.busySeconds(),
                    0,
                    load.leaders().ports(),
                    load.leaders().peers());
        }
        return null;
    }

    /**
     * Whether what one host sent to many ports of another, about this time, is a part of a flood. A lone sender of TCP
     * is still a scanner, only a fast one.
     */
    boolean includes(Host source, Host target, int protocol, long time) {
        for (long at = Math.max(0, time - SHORT); at <= time + SHORT; at += SHORT) {
            Load load = find(target.id(), at);
            if (load != null && load.leaders != null && limit > 0) {
                boolean isTcp = protocol == TrafficItem.TCP;
                double packets = isTcp
                        ? unexplained(load, Kind.OPENING) + unexplained(load, Kind.BARE)
                        : unexplained(load, Kind.DATAGRAM);
                if (packets >= (double) limit * load.busySeconds()
                        && !(isTcp && load.leaders().isLedBy(source))) {
                    return true;
                }
            }
        }
        return false;
    }
}
