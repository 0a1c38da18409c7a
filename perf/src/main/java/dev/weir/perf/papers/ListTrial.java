package dev.weir.perf.papers;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.capture.PacketSink;
import dev.weir.capture.Protocols;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Some packets, to be metered many times, and the truth about them from plain maps, to hold the top lists against. */
public final class ListTrial implements PacketSink {
    /** What lists are by. */
    static final List<Function<FlowKey, @Nullable Object>> KINDS = List.of(
            key -> key,
            FlowKey::source,
            FlowKey::destination,
            key -> Protocols.hasPorts(key.protocol())
                    ? new Summary.ServicePort(key.protocol(), Math.min(key.sourcePort(), key.destinationPort()))
                    : null);

    /** No more keys than this can have 1% each. The rest is room for errors of rank. */
    static final int TOP = 120;

    private static final long IDLE_TIMEOUT = Duration.ofSeconds(60).toNanos();

    /** A flow, or all of a host or a port. */
    static final class Truth {
        long flows;
        long packets;
        long bytes;
        long firstSeen;
        long lastSeen;
    }

    /** How the lists of one run did. */
    public static final class Score {
        /** The largest error in the bytes of a key that has 1%; 1 if it is not listed. */
        public double worstError;

        /** The widest interval of such a key, as a share of its bytes. */
        public double widest;

        public int intervals;
        public int covering;
        public int wronglyExact;

        /** Keys of one packet and under 0.1% that stand above one that has 1%. */
        public int misplaced;

        void addInterval(Estimate figure, long truth) {
            intervals++;
            covering += figure.covers((double) truth) ? 1 : 0;
            wronglyExact += figure.isExact() && !figure.covers((double) truth) ? 1 : 0;
        }
    }

    /** A line of a list. Measures that it does not have are null. */
    record Listed(
            Truth truth, @Nullable Estimate flows, @Nullable Estimate packets, Estimate bytes) {}

    final List<PacketBatch> batches = new ArrayList<>();

    /** For each kind, what its keys had. A flow's key has a truth for each of its flows. */
    final List<Map<Object, List<Truth>>> truths = Stream.<Map<Object, List<Truth>>>generate(HashMap::new)
            .limit(KINDS.size())
            .toList();

    private long allBytes;

    /** Packets are to come in the order of their times, or nearly. */
    @Override
    public void accept(Packet packet) {
        if (batches.isEmpty() || batches.get(batches.size() - 1).isFull()) {
            batches.add(new PacketBatch());
        }
        batches.get(batches.size() - 1).add(packet);
        allBytes += packet.bytes();
        FlowKey flow = packet.key();
        boolean starts = false;
        for (int kind = 0; kind < KINDS.size(); kind++) {
            Object key = KINDS.get(kind).apply(flow);
            if (key == null) {
                continue;
            }
            List<Truth> known = truths.get(kind).computeIfAbsent(key, absent -> new ArrayList<>(1));
            if (known.isEmpty()
                    || (kind == 0
                            && Math.abs(packet.timeNanos() - known.get(known.size() - 1).lastSeen) > IDLE_TIMEOUT)) {
                known.add(new Truth());
                known.get(known.size() - 1).firstSeen = packet.timeNanos();
                starts |= kind == 0;
            }
            Truth truth = known.get(known.size() - 1);
            truth.flows += starts ? 1 : 0;
            truth.packets++;
            truth.bytes += packet.bytes();
            truth.lastSeen = Math.max(truth.lastSeen, packet.timeNanos());
        }
    }

    /** The builder keeps its default idle timeout, and has no windows. */
    public Summary meter(FlowMeter.Builder builder) {
        Summarizer summarizer = new Summarizer(TOP);
        try (FlowMeter meter = builder.build(summarizer)) {
            batches.forEach(meter::acceptAll);
            return summarizer.summary(meter.finish());
        }
    }

    public Score score(Summary summary) {
        Score score = new Score();
        judge(
                0,
                summary.topFlows().stream()
                        .map(flow -> new Listed(truthOf(flow), null, flow.packets(), flow.bytes()))
                        .toList(),
                score);
        judge(1, listed(1, summary.topSources()), score);
        judge(2, listed(2, summary.topDestinations()), score);
        judge(3, listed(3, summary.topPorts()), score);
        return score;
    }

    private Truth truthOf(Summary.TopFlow flow) {
        long time = ChronoUnit.NANOS.between(Instant.EPOCH, flow.lastSeen());
        return Collections.min(
                Objects.requireNonNull(truths.get(0).get(flow.key())),
                Comparator.comparingLong(
                        truth -> Math.max(0, Math.max(truth.firstSeen - time, time - truth.lastSeen))));
    }

    private <K> List<Listed> listed(int kind, List<Summary.Group<K>> groups) {
        return groups.stream()
                .map(group -> new Listed(
                        Objects.requireNonNull(truths.get(kind).get(group.key()))
                                .get(0),
                        group.flows(),
                        group.packets(),
                        group.bytes()))
                .toList();
    }

    void judge(int kind, List<Listed> list, Score score) {
        Set<Truth> wanted = new HashSet<>();
        truths.get(kind)
                .values()
                .forEach(all -> all.stream()
                        .filter(truth -> 100 * truth.bytes >= allBytes)
                        .forEach(wanted::add));
        for (Listed line : list) {
            Truth truth = line.truth;
            score.addInterval(line.bytes, truth.bytes);
            if (line.packets != null) {
                score.addInterval(line.packets, truth.packets);
            }
            if (line.flows != null) {
                score.addInterval(line.flows, truth.flows);
            }
            if (wanted.remove(truth)) {
                score.worstError =
                        Math.max(score.worstError, Math.abs(line.bytes.estimate() / (double) truth.bytes - 1));
                score.widest = Math.max(score.widest, (line.bytes.high() - line.bytes.low()) / (double) truth.bytes);
            } else if (truth.packets == 1 && 1000 * truth.bytes < allBytes && !wanted.isEmpty()) {
                score.misplaced++;
            }
        }
        score.worstError = wanted.isEmpty() ? score.worstError : 1;
    }
}
