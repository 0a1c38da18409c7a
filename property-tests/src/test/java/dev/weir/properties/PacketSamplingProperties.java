package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.testing.Exported;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Summaries of what sampling routers report of known traffic. */
class PacketSamplingProperties {
    private static final int TRIALS = 400;

    @Property(tries = 8, seed = "16")
    void sumsAreUnbiasedAndTheirIntervalsCover(
            @ForAll @IntRange(min = 2, max = 300) int rate,
            @ForAll @IntRange(min = 1, max = 400) int packets,
            @ForAll boolean recordsAreSampled,
            @ForAll long seed)
            throws FormatException {
        SplittableRandom random = new SplittableRandom(seed);
        int[] sizes =
                random.ints(packets, 0, 3).map(kind -> kind == 0 ? 1500 : 60).toArray();
        List<Estimate> totals = new ArrayList<>();
        List<Estimate> bytes = new ArrayList<>();
        for (int trial = 0; trial < TRIALS; trial++) {
            Summarizer summarizer = new Summarizer(1);
            Exported out = new Exported(summarizer);
            // One sample is certain, as nothing tells of a rate at which nothing was ever seen.
            out.add("192.0.2.1", rate, key("10.0.0.2", 1), 0, 1, 20);
            out.add("192.0.2.2", 1, key("10.0.0.1", 1), 0, 1, 1_000_000);
            for (int port = 2; port < 6; port++) {
                out.sample("192.0.2.1", rate, key("10.0.0.1", port), 0, sizes, random);
            }
            out.sample("192.0.2.3", 2, key("10.0.0.1", 6), 0, sizes, random);
            for (int port = 7; port < 27; port++) {
                if (!recordsAreSampled || random.nextInt(4) == 0) {
                    out.add("192.0.2.4", 1, key("10.0.0.1", port), 0, 10, 5000)
                            .withReal(FlowField.RECORD_PROBABILITY, recordsAreSampled ? 0.25 : 1);
                }
            }
            out.flush();
            Summary summary =
                    MergeableSummary.fromBytes(summarizer.mergeable().toBytes()).summary(1);
            assertThat(summary.flowsOnlySeen()).isTrue();
            assertThat(summary.packets().isExact()).isFalse();
            totals.add(summary.packets());
            bytes.add(summary.topSources().get(0).bytes());
        }
        assertCovered(totals, rate + 201 + 5.0 * packets);
        assertCovered(bytes, 1_100_000 + 5.0 * IntStream.of(sizes).sum());
    }

    private static FlowKey key(String source, int port) {
        return FlowKey.of(source, "198.51.100.1", 6, port, 443);
    }

    private static void assertCovered(List<Estimate> trials, double truth) {
        double mean = trials.stream().mapToDouble(Estimate::estimate).sum() / TRIALS;
        double squares = trials.stream()
                .mapToDouble(trial -> Math.pow(trial.estimate() - mean, 2))
                .sum();
        assertThat(mean).isCloseTo(truth, within(4 * Math.sqrt(squares) / TRIALS));
        // 95%, less three standard deviations of so many trials.
        assertThat((double) trials.stream().filter(trial -> trial.covers(truth)).count())
                .isGreaterThan(0.95 * TRIALS - 3 * Math.sqrt(0.0475 * TRIALS));
    }

    /** More keys than a table holds, so the heavy flow's records must survive its forgetting. */
    @Property(tries = 1, seed = "16")
    void theRecordsOfAFlowAreAddedUpAndRankedByTheirEstimate(@ForAll long seed) {
        Summarizer summarizer = new Summarizer(2);
        Exported out = new Exported(summarizer);
        FlowKey heavy = FlowKey.of("2001:db8::1", "2001:db8::2", 17, 65_535, 443);
        out.add("192.0.2.2", 1, key("10.0.0.1", 1), 0, 1000, 1_000_000);
        SplittableRandom random = new SplittableRandom(seed);
        for (int i = 0; i < 100_000; i++) {
            IpAddress host = new IpAddress(false, 0, random.nextLong(1L << 32));
            out.add("192.0.2.2", 1, new FlowKey(host, host, 6, 1, 2), 0, 1, 40);
            if (i % 1000 == 0) {
                out.add("192.0.2.1", 1000, heavy, i, 1, 100);
            }
        }
        out.flush();
        Summary.TopFlow first = summarizer.summary().topFlows().get(0);
        assertThat(first.key()).isEqualTo(heavy);
        assertThat(first.bytes().estimate()).isEqualTo(10_000_000);
        assertThat(first.lastSeen()).isEqualTo(Instant.ofEpochSecond(0, 99_000));
    }
}
