package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.KeyShard;
import dev.weir.capture.Packet;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Merged summaries against sums of the packets themselves. */
class MergeProperties {
    private record Flow(FlowKey key, int packets) {}

    private static List<Flow> traffic(int flows, long seed) {
        Random random = new Random(seed);
        return IntStream.range(0, flows)
                .mapToObj(i -> new Flow(
                        FlowKey.of(
                                "10.0.0." + (int) Math.pow(200, random.nextDouble()),
                                "10.1." + i / 250 + "." + i % 250,
                                6,
                                40_000 + i,
                                1 + random.nextInt(30)),
                        (int) Math.min(400, Math.pow(1 - random.nextDouble(), -1 / 1.2))))
                .toList();
    }

    private static int length(Flow flow) {
        return 40 + flow.key.sourcePort() % 1400;
    }

    private static MergeableSummary metered(
            List<Flow> flows, KeyShard shard, double probability, int entries, long seed) {
        Summarizer summarizer = new Summarizer(entries);
        try (FlowMeter meter = FlowMeter.builder()
                .memory(1 << 20)
                .sample(probability)
                .seed(seed)
                .build(summarizer)) {
            Packet packet = new Packet();
            for (Flow flow : flows) {
                packet.set(flow.key, 1_000_000_000, length(flow), 0);
                for (int i = 0; i < flow.packets && shard.contains(packet); i++) {
                    meter.accept(packet);
                }
            }
            return MergeableSummary.fromBytes(
                    summarizer.mergeable(meter.finish()).toBytes());
        } catch (FormatException e) {
            throw new AssertionError(e);
        }
    }

    private static Map<IpAddress, Double> bySource(List<Flow> flows, ToDoubleFunction<Flow> measure) {
        return flows.stream()
                .collect(Collectors.groupingBy(flow -> flow.key.source(), Collectors.summingDouble(measure)));
    }

    /** Merges neighbours at random until one is left. */
    private static MergeableSummary inAnyOrder(List<MergeableSummary> parts, int entries, Random random) {
        List<MergeableSummary> left = new ArrayList<>(parts);
        while (left.size() > 1) {
            Collections.shuffle(left, random);
            left.add(MergeableSummary.merge(List.of(left.remove(0), left.remove(0)), entries));
        }
        return left.get(0);
    }

    @Property(tries = 100, seed = "1")
    void exactShardsGiveTheWholeInAnyOrderAndShortListsKeepTheirBounds(
            @ForAll @IntRange(min = 2, max = 7) int shards,
            @ForAll @IntRange(min = 1, max = 60) int entries,
            @ForAll long seed) {
        Random random = new Random(seed);
        List<Flow> flows = traffic(random.nextInt(1500), seed);
        IntFunction<List<MergeableSummary>> parts = length -> IntStream.rangeClosed(1, shards)
                .mapToObj(i -> metered(flows, new KeyShard(i, shards), 1, length, seed))
                .toList();
        MergeableSummary whole = metered(flows, KeyShard.ALL, 1, 2000, seed);
        assertArrayEquals(
                whole.toBytes(), inAnyOrder(parts.apply(2000), 2000, random).toBytes());

        Summary merged = inAnyOrder(parts.apply(entries), entries, random).summary(entries);
        assertEquals(
                flows.stream().mapToLong(Flow::packets).sum(), merged.meter().packets());
        assertEquals(Estimate.exactly(flows.size()), merged.flows());
        assertEquals(whole.summary(0).sizeHistogram(), merged.sizeHistogram());
        assertEquals(whole.summary(entries).topFlows(), merged.topFlows());
        Map<IpAddress, Double> bytes = bySource(flows, flow -> flow.packets * length(flow));
        Map<IpAddress, Double> packets = bySource(flows, Flow::packets);
        Map<IpAddress, Double> counts = bySource(flows, flow -> 1);
        assertThat(merged.topSources())
                .hasSize(Math.min(entries, bytes.size()))
                .allMatch(group -> group.bytes().covers(bytes.get(group.key()))
                        && group.packets().covers(packets.get(group.key()))
                        && group.flows().covers(counts.get(group.key())));
    }

    @Example
    void aShardHasBothDirectionsOfItsEvenShareOfConversations() {
        KeyShard shard = new KeyShard(2, 5);
        Predicate<FlowKey> has = key -> shard.contains(new Packet().set(key, 0, 40, 0));
        Tally share = new Tally("share");
        for (int i = 0; i < 20_000; i++) {
            String client = i % 2 == 0 ? "10.0.0." + i % 250 : "2001:db8::" + i % 250;
            String server = i % 2 == 0 ? "192.0.2.1" : "2001:db8:1::1";
            boolean mine = has.test(FlowKey.of(client, server, 6, 1024 + i, 443));
            assertEquals(mine, has.test(FlowKey.of(server, client, 6, 443, 1024 + i)));
            assertEquals(
                    has.test(FlowKey.of(client, server, 1, 0, 8 << 8)), has.test(FlowKey.of(server, client, 1, 0, 0)));
            share.add(mine);
        }
        share.assertMean(0.2, 0.16);
    }

    @Example
    void sampledShardsGiveUnbiasedTotalsWithCoveringIntervals() {
        List<Flow> flows = traffic(4000, 1);
        double[] probabilities = {0.05, 0.2, 1};
        double single = flows.stream().filter(flow -> flow.packets == 1).count();
        Map<IpAddress, Double> bytes = bySource(flows, flow -> flow.packets * length(flow));
        IpAddress heaviest = Collections.max(bytes.keySet(), Comparator.comparing(bytes::get));
        // A flow of n packets adds 1/p if its last packet admits it, 0 if none does, and 1 otherwise.
        double variance = flows.stream()
                .mapToDouble(flow -> {
                    Packet packet = new Packet().set(flow.key, 0, 40, 0);
                    double p = probabilities[
                            IntStream.range(0, 3)
                                    .filter(i -> new KeyShard(i + 1, 3).contains(packet))
                                    .sum()];
                    return Math.pow(1 - p, flow.packets) / p;
                })
                .sum();
        Tally all = new Tally("flows");
        Tally singles = new Tally("one-packet flows");
        Tally source = new Tally("the heaviest source");
        List<Tally> covered = Stream.of("flows", "one-packet flows", "a source", "a short list")
                .map(Tally::new)
                .toList();
        for (int run = 0; run < SampleSizes.of(600); run++) {
            long seed = 3L * run;
            List<MergeableSummary> parts = IntStream.range(0, 3)
                    .mapToObj(i -> metered(flows, new KeyShard(i + 1, 3), probabilities[i], 300, seed + i))
                    .toList();
            Summary merged = MergeableSummary.merge(parts, 300).summary(300);
            Estimate own = merged.topSources().stream()
                    .filter(group -> group.key().equals(heaviest))
                    .findAny()
                    .orElseThrow()
                    .bytes();
            Summary.Group<IpAddress> last = MergeableSummary.merge(
                            parts.stream()
                                    .map(part -> MergeableSummary.merge(List.of(part), 8))
                                    .toList(),
                            8)
                    .summary(8)
                    .topSources()
                    .get(7);
            all.add(merged.flows().estimate());
            singles.add(merged.sizeOneFlows().estimate());
            source.add(own.estimate());
            covered.get(0).add(merged.flows().covers(flows.size()));
            covered.get(1).add(merged.sizeOneFlows().covers(single));
            covered.get(2).add(own.covers(bytes.get(heaviest)));
            covered.get(3).add(last.bytes().covers(bytes.get(last.key())));
        }
        all.assertMean(flows.size(), variance);
        singles.assertMean(single);
        source.assertMean(bytes.get(heaviest));
        covered.forEach(tally -> tally.assertAtLeast(0.95));
    }

    @Example
    void theOverlapOfManySetsIsUnbiasedWhateverTheirOrder() {
        Tally overlap = new Tally("overlap");
        for (int seed = 0; seed < 200; seed++) {
            List<SharedKeys> sets = new ArrayList<>();
            // Of the keys 0 to 2,999, those from 500 to 999 and from 1,500 to 1,999 are in two sets.
            for (long[] range : new long[][] {{0, 1000}, {500, 2000}, {1500, 3000}, {0, 0}}) {
                MinWiseSketch sketch = new MinWiseSketch(64, seed);
                sketch.addAll(LongStream.range(range[0], range[1]).toArray());
                sets.add(SharedKeys.of(sketch));
            }
            SharedKeys merged = sets.stream().reduce(SharedKeys::merge).orElseThrow();
            assertArrayEquals(
                    merged.toBytes(),
                    sets.get(3)
                            .merge(sets.get(1))
                            .merge(sets.get(2).merge(sets.get(0)))
                            .toBytes());
            overlap.add(merged.overlap().estimate());
        }
        overlap.assertMean(1.0 / 3, 2.0 / 9 / 64);
    }
}
