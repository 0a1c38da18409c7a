package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.internal.FixedHashes;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Scheme;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.CountingBloomFilter;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.ModSample;
import dev.weir.sketch.Overlap;
import dev.weir.sketch.RandomSample;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.TreeShape;
import dev.weir.sketch.TreeSummary;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.assertj.core.api.Assertions;

/** The sketches against their models. */
class SketchProperties {
    private static <T extends Sketch> T filled(T sketch, ObjLongConsumer<T> add, long from, long to) {
        LongStream.range(from, to).forEach(key -> add.accept(sketch, key));
        return sketch;
    }

    private static MinWiseSketch minWise(int minima, long seed, long from, long to) {
        return filled(new MinWiseSketch(minima, seed), MinWiseSketch::add, from, to);
    }

    private static <T extends Sketch> T sent(T sketch, Class<T> type) throws FormatException {
        return Sketch.fromBytes(sketch.toBytes(), type);
    }

    /** Consecutive keys are the hard case, and sets smaller than the sketch are another. */
    @Example
    void resemblanceIsUnbiasedWithTheModelledVariance() throws FormatException {
        int minima = 120;
        for (int third : new int[] {1, 20, 1000}) {
            for (int bits : new int[] {64, 8, 2}) {
                double chance = Math.scalb(1.0, -bits);
                double agree = 1 / 3.0 + 2 / 3.0 * chance;
                double variance = agree * (1 - agree) / minima / ((1 - chance) * (1 - chance));
                Tally mean = new Tally("mean of " + third + " at " + bits);
                Tally spread = new Tally("variance of " + third + " at " + bits);
                Tally covered = new Tally("containment of " + third + " at " + bits);
                for (int seed = 0; seed < 1000; seed++) {
                    MinWiseDigest a =
                            sent(minWise(minima, seed, 0, 2 * third).digest(bits, 2 * third), MinWiseDigest.class);
                    Overlap overlap = minWise(minima, seed, third, 3 * third)
                            .digest(bits, 2 * third)
                            .overlap(a);
                    mean.add(overlap.resemblance().estimate());
                    spread.add(Math.pow(overlap.resemblance().estimate() - 1 / 3.0, 2));
                    covered.add(overlap.containment().covers(0.5));
                }
                mean.assertMean(1 / 3.0, variance);
                spread.assertMean(variance, 2 * variance * variance);
                covered.assertAtLeast(0.95);
            }
        }
    }

    @Example
    void sizeAndContainmentFollowFromTheMinimaAlone() {
        Tally size = new Tally("size");
        Tally covered = new Tally("containment");
        for (int seed = 0; seed < 1000; seed++) {
            MinWiseSketch small = minWise(120, seed, 0, 1000);
            size.add(small.size().estimate());
            covered.add(
                    small.overlap(minWise(120, seed, 400, 3400)).containment().covers(0.6));
        }
        size.assertMean(1000, 1e6 / 118);
        covered.assertAtLeast(0.95);
        assertEquals(Estimate.exactly(0), new MinWiseSketch(120, 0).size());
    }

    @Property(tries = 100, seed = "1")
    void aUnionIsTheSketchOfAllKeysInAnyOrder(@ForAll List<Long> some, @ForAll List<Long> more, @ForAll long seed)
            throws FormatException {
        MinWiseSketch first = new MinWiseSketch(120, seed);
        MinWiseSketch second = new MinWiseSketch(120, seed);
        MinWiseSketch all = new MinWiseSketch(120, seed);
        some.forEach(first::add);
        more.forEach(second::add);
        MinWiseSketch resumed = sent(first, MinWiseSketch.class);
        more.forEach(resumed::add);
        first.addAll(second);
        Stream.of(more, some, more).flatMap(List::stream).forEach(all::add);
        assertThat(all.toBytes())
                .isEqualTo(first.toBytes())
                .isEqualTo(resumed.toBytes())
                .hasSizeLessThanOrEqualTo(1000);
    }

    @Example
    void samplesEstimateContainmentInBothDirections() throws FormatException {
        // A has 1,000 keys and B has 3,000, of which 600 are common.
        LongPredicate inB = key -> key >= 400 && key < 3400;
        Tally ofA = new Tally("random sample, A in B");
        Tally ofB = new Tally("random sample, B in A");
        Tally byResidue = new Tally("mod-k sample, B in A");
        for (int seed = 0; seed < 1000; seed++) {
            RandomSample sample = filled(new RandomSample(120, seed), RandomSample::add, 0, 1000);
            sample = sent(filled(sample, RandomSample::add, 0, 300), RandomSample.class);
            ofA.add(sample.containmentIn(inB).estimate());
            ofB.add(sample.containmentOf(inB, 3000, 1000).estimate());
            ModSample a = sent(filled(new ModSample(10, seed), ModSample::add, 0, 1000), ModSample.class);
            byResidue.add(filled(new ModSample(10, seed), ModSample::add, 400, 3400)
                    .containmentIn(a)
                    .estimate());
        }
        ofA.assertMean(0.6, 0.24 / 120);
        ofB.assertMean(0.2, 0.24 / 120 / 9);
        byResidue.assertMean(0.2, 0.16 / 300);
    }

    @Example
    void bloomErrorRatesAreThoseOfTheModel() throws FormatException {
        int keys = 64_000;
        assertEquals(0.85311, 1 - new BloomShape(4 * keys, 3, false).errorRate(keys), 1e-5);
        assertEquals(0.97832, 1 - new BloomShape(8 * keys, 5, false).errorRate(keys), 1e-5);
        assertEquals(0.97842, 1 - BloomShape.ofBits(keys, 8 * keys).errorRate(keys), 1e-5);
        for (double rate : new double[] {0.1, 0.01, 0.001}) {
            for (BloomShape shape : List.of(
                    BloomShape.classic(keys, rate),
                    BloomShape.blocked(keys, rate),
                    BloomShape.compressed(keys, rate))) {
                assertThat(shape.errorRate(keys)).isBetween(0.95 * rate, rate);
                Tally measured = new Tally(shape.toString());
                Tally stated = new Tally(shape + " as it states");
                for (int seed = 0; seed < 20; seed++) {
                    BloomFilter filter =
                            sent(filled(new BloomFilter(shape, seed), BloomFilter::add, 0, keys), BloomFilter.class);
                    assertThat(LongStream.range(0, keys).allMatch(filter::mightContain))
                            .isTrue();
                    double share = LongStream.range(keys, 3 * keys)
                                    .filter(filter::mightContain)
                                    .count()
                            / (2.0 * keys);
                    measured.add(share);
                    stated.add(share - filter.errorRate());
                }
                // The probes vary, and so do the filters, which for a blocked one adds less than as much again.
                measured.assertMean(shape.errorRate(keys), 2 * rate * (1 - rate) / (2 * keys));
                stated.assertMean(0, rate * (1 - rate) / (2 * keys));
            }
        }
    }

    @Example
    void aCompressedFilterIsSentNearItsEntropy() {
        int keys = 100_000;
        for (double rate : new double[] {0.01, 0.001}) {
            BloomShape shape = BloomShape.compressed(keys, rate);
            double ones = Math.sqrt(rate);
            double entropy = -shape.bits() * (ones * Math.log(ones) + (1 - ones) * Math.log1p(-ones)) / Math.log(2);
            double bits = 8.0
                    * filled(new BloomFilter(shape, 1), BloomFilter::add, 0, keys)
                            .toBytes()
                            .length;
            assertThat(bits)
                    .isBetween(0.99 * entropy, 1.03 * entropy)
                    .isLessThan(0.95 * BloomShape.classic(keys, rate).bits());
        }
    }

    @Example
    void residueClassesFindTheDifferenceBetweenThem() throws FormatException {
        List<Long> found = new ArrayList<>();
        for (int residue = 0; residue < 8; residue++) {
            BloomFilter part = new BloomFilter(BloomShape.classic(1000, 1e-6), residue, residue, 8);
            LongStream.range(0, 8000).forEach(key -> part.add(8 * key));
            BloomFilter filter = sent(part, BloomFilter.class);
            assertEquals(7 / 8.0, filter.errorRate(), 1e-5);
            LongStream.range(4000, 9000)
                    .filter(key -> !filter.mightContain(8 * key))
                    .forEach(found::add);
        }
        assertThat(found)
                .containsExactlyInAnyOrderElementsOf(
                        LongStream.range(8000, 9000).boxed().toList());
    }

    @Property(tries = 100, seed = "2")
    void aCountingFilterForgetsWhatIsRemoved(@ForAll Set<Long> kept, @ForAll Set<Long> removed, @ForAll boolean blocked)
            throws FormatException {
        BloomShape shape = new BloomShape(4096, 4, blocked);
        CountingBloomFilter counting = new CountingBloomFilter(shape, 1);
        BloomFilter plain = new BloomFilter(shape, 1);
        removed.forEach(counting::add);
        kept.forEach(counting::add);
        kept.forEach(plain::add);
        CountingBloomFilter reread = sent(counting, CountingBloomFilter.class);
        removed.forEach(reread::remove);
        assertArrayEquals(plain.toBytes(), reread.toFilter().toBytes());

        CountingBloomFilter crowded = new CountingBloomFilter(new BloomShape(64, 8, false), 1);
        Stream.of(removed, kept).flatMap(Set::stream).forEach(crowded::add);
        removed.forEach(crowded::remove);
        assertThat(kept).allMatch(crowded::mightContain);
    }

    private static ReconciliationTree tree(LongStream keys) {
        ReconciliationTree tree = new ReconciliationTree();
        keys.forEach(tree::add);
        return tree;
    }

    @Example
    void treesHaveTheReferenceAccuracyAndCost() {
        // Branching, correction level, leaf bits of 8, accuracy, nodes visited.
        double[][] table = {
            {2, 0, 1.75, 0.294, 1352}, {2, 1, 3.5, 0.702, 3204}, {2, 2, 4.0, 0.834, 5405}, {2, 3, 4.75, 0.883, 7884},
            {4, 0, 3.75, 0.729, 1912}, {4, 1, 4.75, 0.885, 4664}, {4, 2, 5.75, 0.928, 8824}, {4, 3, 6.75, 0.949, 12_996}
        };
        int runs = 150;
        double[][] means = new double[table.length][3];
        SplittableRandom random = new SplittableRandom(3);
        for (int run = 0; run < runs; run++) {
            long first = random.nextLong() / 2;
            ReconciliationTree a = tree(LongStream.range(first, first + 10_000));
            ReconciliationTree b = tree(LongStream.range(first + 100, first + 10_100));
            for (int i = 0; i < table.length; i++) {
                double[] mean = means[i];
                int level = (int) table[i][1];
                TreeSummary summary = a.summarize(
                        new TreeShape((int) table[i][0], table[i][0] == 2 ? 0 : 4, table[i][2], 8), random.nextLong());
                assertThat(summary.toBytes().length).isLessThan(10_000 + 80);
                mean[1] += (double) b.forEachMissing(summary, level, key -> {
                            assertThat(key).isBetween(first + 10_000, first + 10_099);
                            mean[0] += 0.01 / runs;
                        })
                        / runs;
                mean[2] += run < 5 ? (1 - b.shareOverlooked(summary, level)) / 5 : 0;
            }
        }
        for (int i = 0; i < table.length; i++) {
            String row = Arrays.toString(table[i]);
            assertEquals(table[i][3], means[i][0], 0.03, row);
            assertEquals(table[i][3], means[i][2], 0.03, "as predicted: " + row);
            assertEquals(table[i][4], means[i][1], 0.1 * table[i][4], row);
        }
        assertEquals(new TreeShape(4, 4, 5.76, 8), TreeShape.hybrid(10_000, 8));
    }

    @Property(tries = 500, seed = "4")
    void aTreeNeverListsAKeyThatTheOtherSideHas(
            @ForAll Set<Long> there,
            @ForAll Set<Long> here,
            @ForAll @IntRange(min = 1, max = 4) int stride,
            @ForAll @IntRange(max = 3) int levels,
            @ForAll long seed)
            throws FormatException {
        // The tree is used between additions, and some keys lie side by side at the very bottom of the trie.
        Set<Long> local = new HashSet<>(here);
        ReconciliationTree mine = tree(here.stream().mapToLong(key -> key));
        assertEquals(here.size(), mine.size());
        there.stream().limit(there.size() / 2).forEach(local::add);
        LongStream.range(0, 4).map(i -> FixedHashes.unmix(seed + i)).forEach(local::add);
        local.forEach(mine::add);
        ReconciliationTree theirs = tree(there.stream().mapToLong(key -> key));
        Set<Long> lacking = local.stream().filter(key -> !there.contains(key)).collect(Collectors.toSet());

        List<Long> found = new ArrayList<>();
        mine.forEachMissing(
                sent(theirs.summarize(new TreeShape(1 << stride, levels, 2, 4), seed), TreeSummary.class),
                1,
                found::add);
        assertThat(found).doesNotHaveDuplicates().isSubsetOf(lacking);
        found.clear();
        mine.forEachMissing(theirs.summarize(new TreeShape(1 << stride, 0, 64, 128), seed), 3, found::add);
        assertThat(found).containsExactlyInAnyOrderElementsOf(lacking);
    }

    @Example
    void tablesHaveTheReferenceShapes() {
        for (int[] row :
                new int[][] {{1, 1, 1}, {2, 11, 4}, {4, 12, 4}, {8, 13, 4}, {16, 10, 7}, {64, 7, 24}, {1000, 5, 356}}) {
            InvertibleTable table = InvertibleTable.forDifferences(row[0], 0);
            assertArrayEquals(row, new int[] {table.differences(), table.rows(), table.cellsPerRow()});
        }
    }

    @Property(tries = 400, seed = "5")
    void aTableGivesTheExactDifferenceOrNone(
            @ForAll @IntRange(max = 1500) int onlyHere,
            @ForAll @IntRange(max = 1500) int onlyThere,
            @ForAll boolean roomy,
            @ForAll long seed)
            throws FormatException {
        InvertibleTable there = InvertibleTable.forDifferences((onlyHere + onlyThere) / (roomy ? 1 : 3), seed);
        InvertibleTable here = filled(there.emptyCopy(), InvertibleTable::add, -onlyHere, 5000);
        filled(there, InvertibleTable::add, 0, 9000);
        filled(there, InvertibleTable::remove, 5000 + onlyThere, 9000);
        Optional<InvertibleTable.Difference> found = here.difference(sent(there, InvertibleTable.class));
        if (roomy || found.isPresent()) {
            assertThat(found)
                    .contains(new InvertibleTable.Difference(
                            LongStream.range(-onlyHere, 0).boxed().toList(),
                            LongStream.range(5000, 5000 + onlyThere).boxed().toList()));
        }
        if (!roomy && onlyHere + onlyThere > 1000) {
            assertThat(found).isEmpty();
        }
    }

    /** With the checksum put right, so that the checks behind it are reached. */
    @Property(tries = 4000, seed = "6")
    void aChangedFormIsReadOrRefusedAndNothingElse(@ForAll @IntRange(max = 13) int which, @ForAll long seed)
            throws IOException {
        BloomShape shape = BloomShape.compressed(20, 0.01);
        byte[] file = new byte[1000];
        byte[] bytes = which >= 9
                ? FileSignature.builder()
                        .pageSize(16)
                        .differences(1)
                        .seed(1)
                        .scheme(Scheme.values()[which - 9])
                        .sign(new ByteArrayInputStream(file))
                        .toBytes()
                : List.of(
                                minWise(4, 0, 0, 9),
                                minWise(4, 0, 0, 9).digest(5),
                                filled(new RandomSample(3, 0), RandomSample::add, 0, 9),
                                filled(new ModSample(2, 0), ModSample::add, 0, 9),
                                filled(new BloomFilter(shape, 0), BloomFilter::add, 0, 9),
                                new BloomFilter(BloomShape.blocked(9, 0.1), 0),
                                new CountingBloomFilter(shape, 0),
                                tree(LongStream.range(0, 50)).summarize(new TreeShape(4, 2, 4, 8), 0),
                                InvertibleTable.forDifferences(1, 0))
                        .get(which)
                        .toBytes();
        SplittableRandom random = new SplittableRandom(seed);
        int end = bytes.length - 4;
        bytes[random.nextInt(Math.min(end, 70))] ^= (byte) random.nextInt(1, 256);
        assertThatThrownBy(() -> read(which, bytes, file)).isInstanceOf(FormatException.class);
        CRC32C checksum = new CRC32C();
        checksum.update(bytes, 0, end);
        ByteBuffer.wrap(bytes).putInt(end, (int) checksum.getValue());
        Throwable thrown = Assertions.catchThrowable(() -> read(which, bytes, file));
        assertThat(thrown)
                .satisfiesAnyOf(
                        none -> assertThat(none).isNull(),
                        refusal -> assertThat(refusal).isInstanceOf(FormatException.class));
    }

    private static void read(int which, byte[] bytes, byte[] file) throws IOException {
        if (which < 9) {
            Sketch.fromBytes(bytes, Sketch.class, 1 << 20).toBytes();
        } else {
            FileSignature.fromBytes(bytes).diagnose(new ByteArrayInputStream(file));
        }
    }
}
