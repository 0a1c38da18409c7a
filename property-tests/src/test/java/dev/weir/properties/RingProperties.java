package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.ring.Joining;
import dev.weir.ring.Ring;
import dev.weir.ring.ZoneBounds;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.LongToIntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Rings against the exact laws and the tables of the note on zone balance. */
class RingProperties {
    private static final List<Joining> JOININGS = List.of(
            Joining.balanced(),
            Joining.randomSplit(),
            Joining.centreSplit(),
            Joining.randomSamples(5),
            Joining.evenSamples(4),
            Joining.randomWalk(8, 2),
            Joining.biasedWalk(8, 2));

    private static Ring.Builder joined(Joining joining, int members, long seed) {
        Ring.Builder ring = Ring.builder(joining, seed);
        IntStream.range(0, members).forEach(member -> ring.join("m" + member));
        return ring;
    }

    private static List<Ring> rings(Joining joining, int members, int runs) {
        return IntStream.range(0, runs)
                .parallel()
                .mapToObj(seed -> joined(joining, members, seed).build())
                .toList();
    }

    private static long mostZones(Ring ring) {
        return Collections.max(ring.zones().stream()
                .collect(Collectors.groupingBy(Ring.Zone::member, Collectors.counting()))
                .values());
    }

    @Property(tries = 140, seed = "1")
    void zonesCoverTheRingOnceAndOnlyTheKeysThatMustMove(@ForAll @IntRange(max = 6) int kind, @ForAll long seed) {
        Random random = new Random(seed);
        boolean weighted = kind == 0 && random.nextBoolean();
        Ring.Builder builder = Ring.builder(JOININGS.get(kind), seed);
        Ring before = builder.build();
        for (int step = 0; step < 150; step++) {
            boolean leaves = !before.members().isEmpty() && random.nextInt(100) < (step < 80 ? 25 : 75);
            String member = leaves
                    ? before.members().get(random.nextInt(before.members().size()))
                    : "m" + step;
            Ring ring = (leaves ? builder.leave(member) : builder.join(member, weighted ? 1 + random.nextInt(20) : 1))
                    .build();
            if (!ring.members().isEmpty() && !before.members().isEmpty()) {
                List<Ring.Zone> zones = ring.zones();
                assertThat(zones).extracting(Ring.Zone::start).isSorted().doesNotHaveDuplicates();
                assertEquals(1, zones.stream().mapToDouble(Ring.Zone::share).sum(), 1e-12);
                assertEquals(
                        Set.copyOf(ring.members()),
                        zones.stream().map(Ring.Zone::member).collect(Collectors.toSet()));
                for (int i = 0; i < zones.size(); i++) {
                    assertEquals(
                            zones.get(i).member(), ring.ownerAt(zones.get(i).start()));
                    assertEquals(
                            zones.get(i).member(),
                            ring.ownerAt(zones.get((i + 1) % zones.size()).start() - 1));
                }
                for (Ring.Zone zone :
                        Stream.concat(zones.stream(), before.zones().stream()).toList()) {
                    if (!ring.ownerAt(zone.start()).equals(before.ownerAt(zone.start()))) {
                        assertEquals(member, (leaves ? before : ring).ownerAt(zone.start()));
                    }
                }
                assertEquals((leaves ? before : ring).share(member), ring.shareMoved(before), 1e-12);
                assertThat(weighted || mostZones(ring) <= (kind == 0 ? 16 : 1)).isTrue();
                long key = random.nextLong();
                assertThat(ring.replicas(key, 3))
                        .startsWith(ring.owner(key))
                        .doesNotHaveDuplicates()
                        .hasSize(Math.min(3, ring.members().size()));
            }
            before = ring;
        }
    }

    @Example
    void theDefaultStaysWithinATenthAndWithinAQuarterAfterAFifthHaveLeft() {
        Ring.Builder growing = Ring.builder();
        int most = SampleSizes.of(30_000);
        double worst = 0;
        for (int members = 1; members <= most; members++) {
            growing.join("m" + members);
            if (members <= 400 || members % 997 == 0 || members == most) {
                Ring ring = growing.build();
                worst = Math.max(worst, ring.largestLoad());
                assertThat(mostZones(ring)).isLessThanOrEqualTo(16);
            }
        }
        assertThat(worst).isLessThanOrEqualTo(1.10);
        double worstLeft = 0;
        for (int members : IntStream.concat(IntStream.range(10, 120), IntStream.of(300, 1000, 3000, most))
                .toArray()) {
            for (int order = 0; order < (members < 1000 ? 6 : 3); order++) {
                Ring.Builder builder = joined(Joining.balanced(), members, 0);
                List<String> leavers = new ArrayList<>(builder.build().members());
                if (order == 1) {
                    Collections.reverse(leavers);
                } else if (order > 1) {
                    Collections.shuffle(leavers, new Random(order));
                }
                leavers.subList(0, members / 5).forEach(builder::leave);
                Ring ring = builder.build();
                worstLeft = Math.max(worstLeft, ring.largestLoad());
                assertThat(mostZones(ring)).isLessThanOrEqualTo(16);
            }
        }
        System.out.println("ring: worst " + worst + ", after leaves " + worstLeft);
        assertThat(worstLeft).isLessThanOrEqualTo(1.25);
    }

    @Example
    void theDefaultHoldsUnderLongChurnAndFollowsWeights() {
        Random random = new Random(1);
        for (int members : new int[] {12, 40, 300}) {
            Ring.Builder builder = joined(Joining.balanced(), members, 0);
            List<String> present = new ArrayList<>(builder.build().members());
            double worst = 0;
            for (int step = 0; step < 2000; step++) {
                builder.leave(present.set(random.nextInt(members), "n" + step)).join("n" + step);
                worst = Math.max(worst, builder.build().largestLoad());
            }
            System.out.println("ring: churn " + members + " " + worst);
            assertThat(worst).isLessThanOrEqualTo(1.25);
        }
        Ring.Builder weighted = Ring.builder();
        IntStream.range(0, 200).forEach(member -> weighted.join("m" + member, 1 + random.nextInt(10)));
        Ring ring = weighted.join("light", 1).join("heavy", 100).build();
        System.out.println("ring: weighted " + ring.smallestLoad() + " " + ring.largestLoad());
        assertThat(ring.largestLoad()).isLessThanOrEqualTo(1.10);
        assertThat(ring.share("heavy") / ring.share("light")).isCloseTo(100, withinPercentage(10));
    }

    /** Members that run different releases must agree. */
    @Example
    void theDefaultRingNeverChanges() {
        Ring ring = joined(Joining.balanced(), 40, 0)
                .leave("m3")
                .leave("m17")
                .join("x", 3)
                .leave("m0")
                .build();
        long sum = ring.zones().stream()
                .mapToLong(zone -> zone.start() * zone.member().hashCode())
                .sum();
        assertEquals(4181473361160489040L, sum + ring.owner(1).hashCode());
    }

    @Example
    void aLookUpAllocatesNothing() {
        Ring ring = joined(Joining.balanced(), 100, 0).build();
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        int letters = ring.owner(0).length();
        long before = threads.getCurrentThreadAllocatedBytes();
        for (long key = 0; key < 100_000; key++) {
            letters += ring.owner(key).length();
        }
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(letters / 100);
    }

    private static void assertShare(String name, List<Ring> rings, Predicate<Ring> event, double percent) {
        Tally tally = new Tally(name);
        rings.forEach(ring -> tally.add(event.test(ring)));
        // One more than expected must not fail where the event is rare.
        tally.assertMean(percent / 100, Math.max(percent / 100 * (1 - percent / 100), 1.0 / rings.size()));
    }

    @Example
    void randomSplitsMeetTablesOneAndTwo() {
        double[][] one = {
            {3000, 400, 7.13, 10.41, 91.27, 91.45},
            {30_000, 40, 9.18, 13.40, 95.51, 95.57},
            {300_000, 2, 11.28, 16.39, 97.73, 97.75}
        };
        for (double[] row : one) {
            ZoneBounds.Range range = new ZoneBounds((long) row[0], Math.pow(row[0], -0.3)).randomSplitLargest();
            assertArrayEquals(new double[] {row[2], row[3]}, new double[] {range.low(), range.high()}, 0.006);
            List<Ring> rings = rings(Joining.randomSplit(), (int) row[0], SampleSizes.of((int) row[1]));
            assertShare("I, low", rings, ring -> ring.largestLoad() >= range.low(), row[4]);
            assertShare("I, high", rings, ring -> ring.largestLoad() <= range.high(), row[5]);
        }
        double[][] two = {
            {300, 3000, 131.5, 2937, 89.80, 90.32},
            {3000, 400, 936.8, 73_785, 95.94, 96.02},
            {10_000, 100, 2714, 398_107, 97.49, 97.52}
        };
        for (double[] row : two) {
            ZoneBounds.Range range = new ZoneBounds((long) row[0], Math.pow(row[0], -0.4)).randomSplitInverseSmallest();
            assertArrayEquals(new double[] {row[2], row[3]}, new double[] {range.low(), range.high()}, 0.6);
            List<Ring> rings = rings(Joining.randomSplit(), (int) row[0], SampleSizes.of((int) row[1]));
            assertShare("II, low", rings, ring -> 1 / ring.smallestLoad() >= range.low(), row[4]);
            assertShare("II, high", rings, ring -> 1 / ring.smallestLoad() <= range.high(), row[5]);
        }
    }

    private static long depth(Ring ring, double load) {
        return Math.round(Math.log(ring.members().size() / load) / Math.log(2));
    }

    @Example
    void centreSplitsMeetTableFour() {
        double[][] table = {
            {3000, 500, 14, 5.43, 87.13, 7.35, 9, 98.7},
            {30_000, 50, 18, 6.45, 89.55, 3.98, 12, 99.7},
            {300_000, 2, 22, 17.59, 80.95, 1.45, 15, 99.9}
        };
        for (double[] row : table) {
            assertEquals(row[2], new ZoneBounds((long) row[0], 0.01).centreSplitHeight());
            List<Ring> rings = rings(Joining.centreSplit(), (int) row[0], SampleSizes.of((int) row[1]));
            IntStream.range(0, 3)
                    .forEach(more -> assertShare(
                            "H", rings, ring -> depth(ring, ring.smallestLoad()) == row[2] + more, row[3 + more]));
            assertShare("D", rings, ring -> depth(ring, ring.largestLoad()) == row[6], row[7]);
        }
        assertEquals(26, new ZoneBounds(3_000_000, 0.01).centreSplitHeight());
        for (int members : new int[] {1600, 2048}) {
            double chance = new ZoneBounds(members, 0.01).chanceOfDepthOver(8);
            assertEquals(members == 1600 ? 0.181 : 0.743, chance, 0.001);
            assertShare(
                    "(15)",
                    rings(Joining.centreSplit(), members, SampleSizes.of(500)),
                    ring -> depth(ring, ring.largestLoad()) > 8,
                    100 * chance);
        }
    }

    @Example
    void samplingMeetsItsBounds() {
        ZoneBounds million = new ZoneBounds(1_000_000, 0.001);
        double[][] table = {{2, 10.824, 11.362}, {8, 4.153, 5.152}, {32, 2.511, 3.192}, {100, 2.154, 2.573}};
        for (double[] row : table) {
            assertEquals(row[1], million.randomSamplesLargest((int) row[0]), 0.001);
            assertEquals(row[2], million.evenSamplesLargest((int) row[0]), 0.001);
        }
        assertEquals(4.2913, new ZoneBounds(22_026, Math.exp(-1)).evenSamplesLargestAtMost(10), 0.0001);
        ZoneBounds bounds = new ZoneBounds(1000, 0.01);
        assertThat(rings(Joining.randomSamples(4), 1000, 100))
                .allMatch(ring -> ring.largestLoad() <= bounds.randomSamplesLargestAtMost(4));
        assertThat(rings(Joining.evenSamples(4), 1000, 100))
                .allMatch(ring -> ring.largestLoad() <= bounds.evenSamplesLargestAtMost(4));
        assertThat(rings(Joining.randomSamples(56), 1000, 20))
                .allMatch(ring -> ring.largestLoad() == bounds.bestByHalving());
        Tally deep = new Tally("(19)");
        rings(Joining.centreSplit(), 1000, 300)
                .forEach(ring -> deep.add(depth(ring, ring.largestLoad()) >= bounds.centreSplitLeastDepth()));
        deep.assertAtLeast(0.99);
    }

    /** The zones that meet each zone multiplied by 8. */
    private static int[] degrees(Ring ring) {
        long[] starts = ring.zones().stream().mapToLong(Ring.Zone::start).toArray();
        LongToIntFunction zoneAt = position -> {
            int found = Arrays.binarySearch(starts, position);
            return found >= 0 ? found : -found - 2;
        };
        return IntStream.range(0, starts.length)
                .map(i -> 1
                        + Math.floorMod(
                                zoneAt.applyAsInt(starts[(i + 1) % starts.length] * 8 - 1)
                                        - zoneAt.applyAsInt(starts[i] * 8),
                                starts.length))
                .toArray();
    }

    /** The spread is that between graphs, and half a unit of the note's last digit is allowed for. */
    private static void assertDegrees(List<int[]> graphs, IntPredicate which, double percent, double rounding) {
        double[] shares = graphs.stream()
                .mapToDouble(graph -> 100.0 * IntStream.of(graph).filter(which).count() / graph.length)
                .toArray();
        double mean = DoubleStream.of(shares).average().orElseThrow();
        double variance = DoubleStream.of(shares)
                        .map(share -> (share - mean) * (share - mean))
                        .sum()
                / (shares.length - 1);
        assertEquals(percent, mean, rounding + Tally.Z * Math.sqrt(variance * (1.0 / shares.length + 1.0 / 50)));
    }

    @Example
    void deBruijnDegreesAreTheNotes() {
        Function<Joining, List<int[]>> graphs = joining ->
                rings(joining, 30_000, 12).stream().map(RingProperties::degrees).toList();
        List<int[]> single = graphs.apply(Joining.centreSplit());
        assertDegrees(single, degree -> degree == 1, 5.74, 0.005);
        assertDegrees(single, degree -> degree <= 2, 13.3, 0.05);
        assertDegrees(single, degree -> degree <= 3, 22.3, 0.05);
        List<int[]> sampled = graphs.apply(Joining.randomSamples(11));
        assertDegrees(sampled, degree -> degree <= 3, 0.31, 0.005);
        assertDegrees(sampled, degree -> degree == 8, 40.3, 0.05);
        assertDegrees(sampled, degree -> degree > 16, 0.18, 0.005);
        // The paper leaves its walks open, so only that they remove most of the extremes is held.
        for (Joining walk : SampleSizes.of(List.of(Joining.randomWalk(8, 2), Joining.biasedWalk(8, 2)))) {
            assertThat(graphs.apply(walk))
                    .allMatch(graph -> IntStream.of(graph)
                                    .filter(degree -> degree <= 3 || degree > 16)
                                    .count()
                            < 300);
        }
    }
}
