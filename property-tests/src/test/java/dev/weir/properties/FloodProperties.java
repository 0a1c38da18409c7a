package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.KernelChoice;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.MissedTraffic;
import dev.weir.perf.papers.ListTrial;
import dev.weir.testing.Feed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;

/** Top lists when the table overflows, against plain maps. */
class FloodProperties {
    private static final long SECOND = Feed.SECOND;

    /** When the flood comes. The large flows run from 100 s to 200 s. */
    enum Flood {
        BEFORE(60, 100),
        INTO_THEIR_START(80, 120),
        DURING(130, 170),
        ALL_ALONG(90, 210),
        AFTER(200, 240);

        final int from;
        final int to;

        Flood(int from, int to) {
            this.from = from;
            this.to = to;
        }
    }

    private static IpAddress host(boolean ipv6, long number) {
        return new IpAddress(ipv6, ipv6 ? 0x20010DB8L << 32 : 0, number);
    }

    /** Among Pareto flows and the flood: 20 large flows, and 3 hosts that are large only by their many tiny flows. */
    private static List<Traffic.Sent> traffic(Flood flood, int floodBytes, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Traffic.Sent> packets =
                new ArrayList<>(Traffic.pareto(seed, 3000, 200, 240).packets());
        int floodPackets = 60_000;
        for (int i = 0; i < floodPackets; i++) {
            boolean ipv6 = i % 4 == 0;
            FlowKey key = new FlowKey(
                    host(ipv6, i % 40 < 3 ? 7 + i % 40 : random.nextLong(1L << 32)),
                    host(ipv6, 9),
                    6,
                    random.nextInt(65_536),
                    random.nextInt(65_536));
            packets.add(new Traffic.Sent(key, random.nextLong(flood.from * SECOND, flood.to * SECOND), floodBytes));
        }
        // Each has about 1.1% to 2.2% of the bytes.
        long unit = ((long) floodPackets * floodBytes + 8_000_000) / 60 / 1500;
        for (int flow = 0; flow < 20; flow++) {
            FlowKey key = new FlowKey(
                    host(flow % 2 == 0, 1_000_000 + flow),
                    host(flow % 2 == 0, 2_000_000 + flow),
                    6,
                    50_000,
                    100 + flow);
            for (long i = 0, count = unit + unit * flow / 20; i < count; i++) {
                packets.add(new Traffic.Sent(key, 100 * SECOND + i * 100 * SECOND / count, i == 0 ? 60 : 1500));
            }
        }
        packets.sort(Comparator.comparingLong(Traffic.Sent::time));
        return packets;
    }

    private static ListTrial trialOf(List<Traffic.Sent> packets) {
        ListTrial trial = new ListTrial();
        Packet packet = new Packet();
        packets.forEach(sent -> trial.accept(packet.set(sent.key(), sent.time(), sent.bytes(), 0)));
        return trial;
    }

    private static void assertListsHold(ListTrial trial, int seeds, IntFunction<FlowMeter.Builder> meter) {
        for (int seed = 0; seed < seeds; seed++) {
            Summary summary = trial.meter(meter.apply(seed));
            ListTrial.Score score = trial.score(summary);
            assertThat(summary.meter().exact()).isFalse();
            assertThat(score.worstError).isLessThanOrEqualTo(0.05);
            assertThat(score.wronglyExact + score.misplaced).isZero();
            assertThat(score.covering).isGreaterThan((int) (0.93 * score.intervals));
        }
    }

    @Property(tries = 15, seed = "1", shrinking = ShrinkingMode.OFF)
    void whatHasOnePercentIsListedWithinFive(
            @ForAll Flood flood,
            @ForAll boolean largePackets,
            @ForAll @IntRange(max = 7) int doublings,
            @ForAll long seed) {
        ListTrial trial = trialOf(traffic(flood, largePackets ? 1400 : 60, seed));
        // From 8,192 flows on, the table has two shards.
        assertListsHold(
                trial,
                4,
                run -> FlowMeter.builder()
                        .maxFlows(64L << doublings)
                        .threads(1 + run % 3)
                        .seed(seed + run));
    }

    @Example
    void theSharedFloodsAndCapturesAreListedRightly() throws IOException {
        Path shared = Path.of("../../shared");
        assumeTrue(Boolean.getBoolean("weir.noSkips") || Files.isDirectory(shared), "needs ../shared");
        for (String name : List.of(
                "faults/floods/afterflood.pcap.zst",
                "faults/floods/midflood.pcap.zst",
                "faults/floods/bigflood.pcap.zst",
                "captures/large-skype-desktop.pcap",
                "captures/large-many-protocols-snap128.pcap.gz")) {
            ListTrial trial = new ListTrial();
            new CaptureReader().read(shared.resolve(name), trial);
            assertListsHold(trial, 5, seed -> FlowMeter.builder().maxFlows(64).seed(seed));
        }
    }

    @Property(tries = 5, seed = "2", shrinking = ShrinkingMode.OFF)
    void bothKernelsOnOneOrTwoThreadsGiveTheSameListsAndEveryPacketIsCountedOnce(
            @ForAll Flood flood, @ForAll boolean windows, @ForAll long seed) {
        Traffic traffic = new Traffic(traffic(flood, 100, seed), List.of());
        FlowMeter.Builder builder = FlowMeter.builder().maxFlows(200).seed(seed);
        if (windows) {
            builder.window(Duration.ofSeconds(30));
        }
        Feed.Metered inJava = traffic.meter(builder.kernels(KernelChoice.JAVA));
        Feed.Metered inC = traffic.meter(builder.kernels(KernelChoice.AUTO).threads(2));
        MissedTraffic missed = inJava.statistics().missed().orElseThrow();
        for (MissedTraffic.By by : MissedTraffic.By.values()) {
            assertThat(inC.statistics().missed().orElseThrow().heaviest(by)).isEqualTo(missed.heaviest(by));
        }
        assertThat(inJava.flows().stream().mapToLong(FlowRecord::bytes).sum()
                        + missed.total().bytes())
                .isEqualTo(traffic.bytes());
    }

    @Property(tries = 10, seed = "3", shrinking = ShrinkingMode.OFF)
    void aCompleteRecordIsOneThatAnExactMeterGives(@ForAll Flood flood, @ForAll boolean sample, @ForAll long seed) {
        Traffic traffic = new Traffic(traffic(flood, 60, seed), List.of());
        Function<FlowRecord, List<Object>> counts =
                flow -> List.of(flow.key(), flow.firstSeenNanos(), flow.packets(), flow.bytes());
        Feed.Metered exact = traffic.meter(FlowMeter.builder().idleTimeout(Duration.ofSeconds(5)));
        Set<List<Object>> right = exact.flows().stream().map(counts).collect(Collectors.toSet());
        List<FlowRecord> flows = traffic.meter(FlowMeter.builder()
                        .idleTimeout(Duration.ofSeconds(5))
                        .maxFlows(500)
                        .sample(sample ? 0.999 : 1)
                        .seed(seed))
                .flows();
        assertThat(exact.flows()).allMatch(FlowRecord::complete);
        assertThat(flows.stream().filter(FlowRecord::complete).map(counts))
                .hasSizeGreaterThan(100)
                .allMatch(right::contains);
        assertThat(flows.stream().map(counts)).anyMatch(flow -> !right.contains(flow));
    }

    @Property(tries = 8, seed = "4", shrinking = ShrinkingMode.OFF)
    void aFixedProbabilityHasHonestIntervals(
            @ForAll Flood flood, @ForAll @IntRange(max = 3) int choice, @ForAll long seed) {
        ListTrial trial = trialOf(traffic(flood, 60, seed));
        double probability = new double[] {0.999, 0.9, 0.1, 0.01}[choice];
        int covering = 0;
        int intervals = 0;
        for (int run = 0; run < 4; run++) {
            Summary summary = trial.meter(FlowMeter.builder()
                    .maxFlows(run % 2 == 0 ? 512 : 100_000)
                    .sample(probability)
                    .seed(seed + run));
            ListTrial.Score score = trial.score(summary);
            assertThat(summary.meter().missed()).isEmpty();
            assertThat(score.wronglyExact).isZero();
            covering += score.covering;
            intervals += score.intervals;
        }
        assertThat(covering).isGreaterThan((int) (0.93 * intervals));
    }

    /** The parts have secrets of their own, and ask for lists of only three entries. */
    @Property(tries = 5, seed = "5", shrinking = ShrinkingMode.OFF)
    void storedPartsMergeIntoListsThatHold(@ForAll Flood flood, @ForAll long seed) throws IOException {
        List<Traffic.Sent> packets = traffic(flood, 1400, seed);
        List<MergeableSummary> parts = new ArrayList<>();
        for (int part = 0; part < 4; part++) {
            int share = part;
            Feed.Metered metered = new Traffic(
                            packets.stream()
                                    .filter(sent -> Math.floorMod(sent.key().hashCode(), 4) == share)
                                    .toList(),
                            List.of())
                    .meter(FlowMeter.builder().maxFlows(64).seed(seed + part));
            Summarizer summarizer = new Summarizer(3);
            metered.flows().forEach(summarizer::accept);
            parts.add(MergeableSummary.fromBytes(
                    summarizer.mergeable(metered.statistics()).toBytes()));
        }
        ListTrial.Score score =
                trialOf(packets).score(MergeableSummary.merge(parts, 3).summary(120));
        assertThat(score.worstError).isLessThanOrEqualTo(0.05);
        assertThat(score.wronglyExact + score.misplaced).isZero();
        assertThat(score.covering).isGreaterThan((int) (0.93 * score.intervals));
    }
}
