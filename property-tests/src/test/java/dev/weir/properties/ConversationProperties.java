package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.Detail;
import dev.weir.Estimate;
import dev.weir.KernelChoice;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.estimate.Summary;
import dev.weir.flow.BothEnds;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MissedTraffic;
import dev.weir.testing.Feed;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Conversations, against the packets that they were made of. */
class ConversationProperties {
    private static final int SYN = 2;
    private static final int ACK = 16;

    private record Sent(FlowKey key, long time, int bytes, int flags, long sequence, boolean isAnswer) {}

    private record Made(List<Sent> packets, int conversations) {}

    /**
     * Connections of Pareto lengths, a third to servers on high ports, each pair of ports used twice; and a SYN flood.
     */
    private static Made traffic(long seed, int pairs, int flood) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Sent> packets = new ArrayList<>();
        for (int pair = 0; pair < pairs; pair++) {
            boolean ipv6 = pair % 4 == 0;
            FlowKey client = new FlowKey(
                    new IpAddress(ipv6, 0, 1000 + pair),
                    new IpAddress(ipv6, 0, 1000L + pairs / 2),
                    6,
                    pair % 3 == 0 ? 20 : 50_000,
                    pair % 3 == 0 ? 40_000 : 443);
            long time = random.nextLong(20 * Feed.SECOND);
            for (int use = 0; use < 2; use++) {
                int length = (int) Math.min(200, 2 / Math.pow(1 - random.nextDouble(), 0.9));
                for (int i = 0; i < length + 3; i++, time += Feed.SECOND / 50) {
                    boolean answer = i == 1 || i == length + 1 || (i > 2 && i < length && random.nextInt(4) > 0);
                    int flags = i == 0 ? SYN : i == 1 ? SYN | ACK : i == length || i == length + 1 ? ACK | 1 : ACK;
                    packets.add(new Sent(
                            answer ? Feed.reversed(client) : client,
                            time,
                            answer ? random.nextInt(40, 1501) : 60,
                            flags,
                            7 + use,
                            answer));
                }
            }
        }
        for (int i = 0; i < flood; i++) {
            FlowKey key = new FlowKey(
                    new IpAddress(false, 0, 100_000 + i), new IpAddress(false, 0, 9), 6, random.nextInt(65_536), 80);
            packets.add(new Sent(key, random.nextLong(5 * Feed.SECOND, 15 * Feed.SECOND), 40, SYN, i, false));
        }
        packets.sort(Comparator.comparingLong(Sent::time));
        return new Made(packets, 2 * pairs + flood);
    }

    private static Feed.Metered meter(Made traffic, FlowMeter.Builder builder) {
        return Feed.meter(
                builder,
                feed -> traffic.packets.forEach(
                        sent -> feed.send(sent.key, sent.time, sent.bytes, sent.flags, 0, sent.sequence << 32, null)));
    }

    private static double sum(Made traffic, boolean answers, ToLongFunction<Sent> measure) {
        return (double) traffic.packets.stream()
                .filter(sent -> sent.isAnswer == answers)
                .mapToLong(measure)
                .sum();
    }

    @Property(tries = 3, seed = "1")
    void theCountAndBothDirectionsAreUnbiasedInAFlood(
            @ForAll long seed, @ForAll @IntRange(min = 150, max = 500) int capacity) {
        Made traffic = traffic(seed, 300, 2000);
        List<ToDoubleFunction<FlowRecord>> estimates = List.of(
                flow -> flow.residualPackets() == 1 ? 1 / flow.samplingProbability() : 1,
                FlowRecord::estimatedPackets,
                FlowRecord::estimatedBytes,
                FlowRecord::estimatedReversePackets,
                FlowRecord::estimatedReverseBytes);
        double[] truths = {
            traffic.conversations,
            sum(traffic, false, sent -> 1),
            sum(traffic, false, Sent::bytes),
            sum(traffic, true, sent -> 1),
            sum(traffic, true, Sent::bytes)
        };
        List<Tally> tallies = Stream.of("conversations", "packets", "bytes", "reverse packets", "reverse bytes")
                .map(Tally::new)
                .toList();
        for (int run = 0; run < 300; run++) {
            Feed.Metered metered = meter(
                    traffic,
                    FlowMeter.builder().with(Detail.BIFLOW).maxFlows(capacity).seed(seed + run));
            assertThat(metered.statistics().lowestProbability()).isLessThan(0.25);
            for (int i = 0; i < truths.length; i++) {
                tallies.get(i)
                        .add(metered.flows().stream()
                                .mapToDouble(estimates.get(i))
                                .sum());
            }
        }
        for (int i = 0; i < truths.length; i++) {
            tallies.get(i).assertMean(truths[i]);
        }
    }

    @Property(tries = 3, seed = "2")
    void aSummarysSumsBySenderAreUnbiasedAndItsIntervalsCover(@ForAll long seed) {
        Made traffic = traffic(seed, 300, 0);
        IpAddress server = new IpAddress(false, 0, 1150);
        Summary.Group<IpAddress> truth = sentBy(
                server, meter(traffic, FlowMeter.builder().maxFlows(10_000).with(Detail.BIFLOW)));
        assertThat(truth.bytes())
                .isEqualTo(sentBy(server, meter(traffic, FlowMeter.builder().maxFlows(10_000)))
                        .bytes());
        List<Function<Summary.Group<IpAddress>, Estimate>> measures =
                List.of(Summary.Group::flows, Summary.Group::packets, Summary.Group::bytes);
        List<Tally> sums =
                Stream.of("flows", "packets", "bytes").map(Tally::new).toList();
        Tally covered = new Tally("covered");
        for (int run = 0; run < 200; run++) {
            // A fixed probability to begin with, as the lists otherwise come from the sieves. The table still fills.
            Feed.Metered metered = meter(
                    traffic,
                    FlowMeter.builder()
                            .with(Detail.BIFLOW)
                            .sample(0.5)
                            .maxFlows(120)
                            .seed(seed + run));
            assertThat(metered.statistics().lowestProbability()).isLessThan(0.3);
            Summary.Group<IpAddress> found = sentBy(server, metered);
            for (int i = 0; i < sums.size(); i++) {
                Estimate estimate = measures.get(i).apply(found);
                double exact = measures.get(i).apply(truth).estimate();
                sums.get(i).add(estimate.estimate() - exact);
                covered.add(estimate.low() <= exact && exact <= estimate.high());
            }
        }
        sums.forEach(sum -> sum.assertMean(0));
        covered.assertAtLeast(0.95);
    }

    private static Summary.Group<IpAddress> sentBy(IpAddress host, Feed.Metered metered) {
        return metered.summary(5).topSources().stream()
                .filter(group -> group.key().equals(host))
                .findFirst()
                .orElseThrow();
    }

    @Property(tries = 20, seed = "3")
    void seenFromBothEndsTheyAreThePacketsOfEachKey(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 4) int threads) {
        Made traffic = traffic(seed, 300, 500);
        Feed.Metered metered = meter(
                traffic,
                FlowMeter.builder().with(Detail.BIFLOW).maxFlows(100_000).threads(threads));
        Map<FlowKey, Long> bytes = new HashMap<>();
        FlowSink sink = flow -> bytes.merge(flow.key(), flow.bytes(), Long::sum);
        metered.flows().forEach(new BothEnds(sink, sink)::accept);
        assertThat(metered.flows()).hasSize(traffic.conversations);
        assertThat(bytes)
                .isEqualTo(traffic.packets.stream()
                        .collect(Collectors.groupingBy(Sent::key, Collectors.summingLong(Sent::bytes))));
    }

    @Property(tries = 5, seed = "4")
    void inAFloodTheKernelsAgreeAndEveryPacketIsCountedOrMissed(@ForAll long seed) {
        Made traffic = traffic(seed, 300, 2000);
        FlowMeter.Builder builder = FlowMeter.builder()
                .with(Detail.BIFLOW)
                .splitBy(FlowField.VLAN)
                .maxFlows(200)
                .seed(seed);
        Feed.Metered metered = meter(traffic, builder);
        assertThat(meter(traffic, builder.kernels(KernelChoice.JAVA).threads(2)).flows())
                .usingRecursiveComparison()
                .isEqualTo(metered.flows());
        // The flood's victim only receives, and its address is the lower, so all of these packets were turned.
        long counted = metered.flows().stream()
                .filter(flow -> flow.destinationLow() == 9)
                .mapToLong(FlowRecord::packets)
                .sum();
        assertThat(metered.statistics()
                        .missed()
                        .orElseThrow()
                        .heaviest(MissedTraffic.By.DESTINATION)
                        .items())
                .filteredOn(item -> item.key().destination().low() == 9)
                .extracting(item -> item.certain().packets())
                .containsExactly(2000 - counted);
    }
}
