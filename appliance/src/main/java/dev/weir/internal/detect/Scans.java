package dev.weir.internal.detect;

import static dev.weir.internal.detect.Detectors.SECOND;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.AlertKind;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.detect.TrafficItem.Kind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds hosts that try one port of many hosts, or many ports of one host, mostly in vain. Each such series is counted
 * from its own first try, so no edge of a window cuts it.
 */
final class Scans {
    private static final long SERIES_NANOS = 300 * SECOND;
    private static final int SIZE = 1 << 14;
    private static final int HALF_LIFE_SECONDS = 30;
    private static final double IN_VAIN = 0.75;
    /** Where questions and answers are sampled apart, chance alone can hide some answers. */
    private static final double IN_VAIN_OF_SAMPLES = 0.9;

    private static final int LEAST_SAMPLES = 20;
    private static final int FIRST_TRACEROUTE_PORT = 33_434;
    private static final int LAST_TRACEROUTE_PORT = 33_689;

    /** One host's tries at one port, or at one host. */
    private static final class Series implements HeavyKeyTable.Entry {
        final Host source = new Host();
        final Host target = new Host();
        final DistinctCounter targets = new DistinctCounter();
        boolean isOfPorts;
        boolean hasFlags;
        boolean isOfSamples;
        int protocol;
        int port;
        long first;
        long last;
        /** The first try that no finding has covered. */
        long unreported;

        int samples;
        double asked;
        double answered;
        double packets;
        double bytes;
        boolean wasNamed;
        /** What had been asked when the wait for answers began. */
        double awaited;

        long dueSecond;
        /** It outlasts {@link #clear}, as the list still holds the entry. */
        boolean isListed;

        @Override
        public void clear() {
            targets.clear();
            isOfSamples = false;
            first = Long.MAX_VALUE;
            unreported = Long.MAX_VALUE;
            last = 0;
            samples = 0;
            asked = 0;
            answered = 0;
            packets = 0;
            bytes = 0;
            wasNamed = false;
            awaited = 0;
        }
    }

    /** One host's tries at a new port of a new host, which is how peers find each other. */
    private static final class Scatter implements HeavyKeyTable.Entry {
        long since;
        double tries;

        @Override
        public void clear() {
            since = 0;
            tries = 0;
        }
    }

    private final HeavyKeyTable<Series> table = new HeavyKeyTable<>(SIZE, HALF_LIFE_SECONDS, Series::new);
    private final HeavyKeyTable<Scatter> scatters = new HeavyKeyTable<>(SIZE / 4, HALF_LIFE_SECONDS, Scatter::new);
    private final List<Series> waiting = new ArrayList<>();
    private final Findings findings;
    private final TriedPorts link;
    private final Floods floods;
    private final int patienceSeconds;
    private long limit;
    private List<Prefix> allowed = List.of();
    private long second;

    /** The patience is how long after a question its answer may be seen. */
    Scans(Findings findings, TriedPorts link, Floods floods, int patienceSeconds) {
        this.findings = findings;
        this.link = link;
        this.floods = floods;
        this.patienceSeconds = patienceSeconds;
    }

    void limit(long targets, List<Prefix> scanners) {
        limit = targets;
        allowed = scanners;
    }

    /** A try that stands for {@code weight} of them. */
    void ask(TrafficItem seen, double weight, boolean isAnswered) {
        if (limit == 0) {
            return;
        }
        Series hosts = table.touch(hostsKey(seen.source, seen.protocol, seen.targetPort()), weight, second);
        boolean isNewPort = add(hosts, seen, false, weight, isAnswered);
        if (mayScanPorts(seen)) {
            Series ports = table.touch(portsKey(seen.source, seen.destination, seen.protocol), weight, second);
            if (!add(ports, seen, true, weight, isAnswered)) {
                return;
            }
        }
        if (isNewPort) {
            Scatter scatter = scatters.touch(HeavyKeyTable.key(seen.source.id(), seen.protocol), weight, second);
            if (Math.abs(seen.first - scatter.since) > SERIES_NANOS) {
                scatter.since = seen.first;
                scatter.tries = 0;
            }
            scatter.tries += weight;
        }
    }

    /** Without flags, what goes to higher ports may be a server's answers to one client. */
    private static boolean mayScanPorts(TrafficItem seen) {
        int port = seen.destinationPort;
        if (seen.kind == Kind.DATAGRAM || seen.kind == Kind.BARE) {
            return port < seen.sourcePort && (port < FIRST_TRACEROUTE_PORT || port > LAST_TRACEROUTE_PORT);
        }
        return seen.kind != Kind.PING;
    }

    private static long hostsKey(Host source, int protocol, int port) {
        return HeavyKeyTable.key(source.id(), (protocol << 16) | port);
    }

    private static long portsKey(Host source, Host target, int protocol) {
        return HeavyKeyTable.key(~source.id(), target.id() * 257 + protocol);
    }

    /** Returns whether the series was not known. */
    private boolean add(Series series, TrafficItem seen, boolean isOfPorts, double weight, boolean isAnswered) {
        boolean isNew = series.samples == 0;
        if (!isNew && Math.abs(seen.first - series.first) > SERIES_NANOS) {
            judge(series);
            boolean goesOn = series.wasNamed && Math.abs(seen.first - series.last) < SERIES_NANOS;
            series.clear();
            series.wasNamed = goesOn;
        }
        if (series.samples++ == 0) {
            series.source.set(seen.source);
            series.target.set(seen.destination);
            series.isOfPorts = isOfPorts;
            series.protocol = seen.protocol;
            series.port = seen.targetPort();
        }
        series.isOfSamples |= seen.scale > 1;
        series.targets.add(isOfPorts ? seen.destinationPort : seen.destination.id());
        series.first = Math.min(series.first, seen.first);
        series.last = Math.max(series.last, seen.first);
        series.asked += weight;
        series.packets += weight * seen.packets / seen.scale;
        series.bytes += weight * seen.bytes / seen.scale;
        if (isAnswered) {
            series.answered += weight;
            return isNew;
        }
        series.hasFlags = seen.kind == Kind.OPENING;
        series.unreported = Math.min(series.unreported, seen.first);
        if (!series.isListed && series.asked - series.answered >= needed(series) && hasEnoughSamples(series)) {
            series.isListed = true;
            await(series);
            waiting.add(series);
        }
        return isNew;
    }

    private void await(Series series) {
        series.awaited = series.asked;
        series.dueSecond = second + 1 + patienceSeconds;
    }

    /** Less keeps an alert open than starts one. */
    private double needed(Series series) {
        return series.wasNamed ? (double) limit / 4 : (double) limit;
    }

    private static boolean hasEnoughSamples(Series series) {
        return series.samples >= Math.min(LEAST_SAMPLES, series.asked);
    }

    void answer(Host asker, Host target, int protocol, int port, double weight) {
        addAnswer(table.find(hostsKey(asker, protocol, port)), weight);
        addAnswer(table.find(portsKey(asker, target, protocol)), weight);
    }

    private static void addAnswer(@Nullable Series series, double weight) {
        if (series != null) {
            series.answered += weight;
        }
    }

    void moveTo(long next) {
        boolean steppedBack = next < second;
        second = next;
        int kept = 0;
        for (int i = 0; i < waiting.size(); i++) {
            Series series = waiting.get(i);
            if (next >= series.dueSecond || steppedBack) {
                if (next >= series.dueSecond + patienceSeconds) {
                    // Time has leapt, so the last tries have had their wait too.
                    series.awaited = series.asked;
                }
                judge(series);
                series.isListed = series.asked > series.awaited;
                await(series);
            }
            if (series.isListed) {
                waiting.set(kept++, series);
            }
        }
        if (kept < waiting.size()) {
            waiting.subList(kept, waiting.size()).clear();
        }
    }

    private void judge(Series series) {
        double inVain = series.awaited - series.answered;
        if (limit == 0
                || inVain < needed(series)
                || inVain < (series.isOfSamples ? IN_VAIN_OF_SAMPLES : IN_VAIN) * series.awaited
                || series.unreported > series.last
                || !hasEnoughSamples(series)) {
            return;
        }
        // A few targets that are tried again and again must not pass for many.
        double targets = series.targets.hasFewRepeats(series.samples)
                ? series.asked
                : Math.min(series.asked, series.targets.count());
        if (targets < needed(series) || isExcused(series)) {
            return;
        }
        double seconds = Math.max(1, (double) (series.last - series.first) / SECOND);
        findings.report(new Finding(
                AlertKind.SCAN,
                Prefix.of(series.source.address()),
                null,
                series.unreported,
                series.last,
                Math.min(inVain, targets) >= (double) limit,
                series.packets / seconds,
                Byte.SIZE * series.bytes / seconds,
                Math.round(targets),
                series.isOfPorts ? List.of() : List.of(new Finding.Port(series.protocol, series.port, 1)),
                series.isOfPorts ? List.of(new Finding.Peer(series.target.address(), 1)) : List.of()));
        series.wasNamed = true;
        series.unreported = Long.MAX_VALUE;
    }

    private boolean isExcused(Series series) {
        for (Prefix scanner : allowed) {
            if (series.source.isIn(scanner.first(), scanner.bits())) {
                return true;
            }
        }
        if (!series.hasFlags && link.isOneWay()) {
            return true;
        }
        if (series.isOfPorts) {
            return floods.includes(series.source, series.target, series.protocol, series.last);
        }
        if (series.protocol == TrafficItem.UDP && isAskedWidely(series.port) && !link.isTwoWay()) {
            return true;
        }
        Scatter scatter = scatters.find(HeavyKeyTable.key(series.source.id(), series.protocol));
        return scatter != null && 2 * scatter.tries >= Math.max(series.asked, LEAST_SAMPLES);
    }

    /** Resolvers and pollers ask many hosts at these, so silence counts only if answers are known to be seen. */
    private static boolean isAskedWidely(int port) {
        return port == 53 || port == 123 || port == 161;
    }
}
