package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.replica.Diagnosis;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Patch;
import dev.weir.replica.Scheme;
import dev.weir.replica.SignaturePlan;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.hipparchus.distribution.discrete.BinomialDistribution;

/** File signatures against the sizes and failure rates of their analysis, and repair against the other copy. */
class ReplicaProperties {
    private static final int PAGE = 64;
    private static final int MILLION = 1 << 20;
    private static final double RISK = 0x1p-20;

    private static byte[] random(int length, long seed) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    private static long[] damage(byte[] file, int pages, SplittableRandom random) {
        long[] chosen = random.longs(0, Math.max(1, file.length / PAGE))
                .distinct()
                .limit(pages)
                .sorted()
                .toArray();
        for (long page : chosen) {
            file[(int) page * PAGE + random.nextInt(PAGE)] ^= (byte) (1 << random.nextInt(8));
        }
        return chosen;
    }

    private static FileSignature.Builder signer(Scheme scheme, int differences, long seed) {
        return FileSignature.builder()
                .scheme(scheme)
                .differences(differences)
                .pageSize(PAGE)
                .seed(seed);
    }

    private static Diagnosis diagnose(FileSignature.Builder signer, byte[] signed, byte[] other) throws IOException {
        return FileSignature.fromBytes(
                        signer.sign(new ByteArrayInputStream(signed)).toBytes())
                .diagnose(new ByteArrayInputStream(other));
    }

    @Example
    void sizesAreThoseOfTheAnalysis() {
        // f; SCREEN's best k, m, b and bits; FIND_INNOCENTS' m and b; the syndromes' bits; SCREEN(20), where it fits.
        long[][] table = {
            {1, 2, 41, 27, 1134, 99, 28, 63, 4775},
            {2, 3, 49, 28, 2772, 178, 30, 110, 6448},
            {4, 5, 54, 29, 6293, 333, 32, 207, 9072},
            {8, 13, 38, 30, 13_710, 642, 34, 408, 14_906},
            {16, 31, 32, 30, 28_830, 1261, 36, 825, 28_892},
            {64, 122, 32, 32, 123_936, 4969, 40, 3483, 523_069},
            {1000, 1887, 32, 36, 2_172_708, 77_273, 48, 62_031, 0}
        };
        for (long[] row : table) {
            int f = (int) row[0];
            SignaturePlan screen = SignaturePlan.auto(MILLION, f, RISK);
            assertEquals(new SignaturePlan(Scheme.SCREEN, (int) row[2], (int) row[1], (int) row[3], 0), screen);
            assertEquals(row[4], screen.bits());
            assertEquals(
                    new SignaturePlan(Scheme.INNOCENTS, (int) row[5], 1, (int) row[6], 0),
                    SignaturePlan.of(Scheme.INNOCENTS, MILLION, f, RISK));
            assertEquals(
                    row[7], SignaturePlan.of(Scheme.SYNDROME, MILLION, f, RISK).bits());
            if (row[8] > 0) {
                assertEquals(row[8], SignaturePlan.screen(MILLION, f, RISK, 20).bits());
            }
        }
        assertEquals(268_731, SignaturePlan.screen(MILLION, 8, RISK, 2).bits());
        assertEquals(41_316, SignaturePlan.screen(MILLION, 16, RISK, 10).bits());
        for (int[] row : new int[][] {{1, 1346, 262}, {2, 6407, 1431}, {4, 113_677, 27_672}}) {
            SignaturePlan plan = SignaturePlan.of(Scheme.SUSPECTS, MILLION, row[0], RISK);
            assertEquals(row[1], plan.bits(), 0.01 * row[1]);
            assertEquals(row[2], plan.threshold(), 0.01 * row[2]);
            double good = (1 - Math.pow(2, -row[0])) / 4;
            double wrong = row[0] * binomial(plan.rows(), 0.25, 0, plan.threshold() - 1)
                    + (MILLION - row[0]) * binomial(plan.rows(), good, plan.threshold(), plan.rows());
            assertThat(wrong).isBetween(RISK / 2, RISK);
        }
    }

    private static double binomial(int trials, double p, int from, int to) {
        BinomialDistribution law = new BinomialDistribution(trials, p);
        return IntStream.rangeClosed(from, to).mapToDouble(law::probability).sum();
    }

    @Example
    void impossibleSizesAreRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SignaturePlan.screen(MILLION, 1000, RISK, 2))
                .withMessageContaining("its limit is 67108864");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SignaturePlan.of(Scheme.SUSPECTS, MILLION, 8, RISK))
                .withMessageContaining("for 8 differences");
        assertThatIllegalArgumentException().isThrownBy(() -> SignaturePlan.of(Scheme.SUSPECTS, MILLION, 1000, RISK));
    }

    @Example
    void failureRatesAreWithinTheRisk() throws IOException {
        record Case(Scheme scheme, int f, int rows, int runs, double rate) {}
        List<Case> cases = List.of(
                new Case(Scheme.SUSPECTS, 1, 310, 2000, 0.043),
                new Case(Scheme.SUSPECTS, 2, 1621, 2000, 0.049),
                new Case(Scheme.SUSPECTS, 4, 30_823, 400, 0.050),
                new Case(Scheme.INNOCENTS, 1, 37, 1000, 0.019),
                new Case(Scheme.INNOCENTS, 4, 122, 600, 0.026),
                new Case(Scheme.INNOCENTS, 16, 461, 600, 0.024),
                new Case(Scheme.SCREEN, 1, 15, 2000, 0.029),
                new Case(Scheme.SCREEN, 4, 16, 2000, 0.032),
                new Case(Scheme.SCREEN, 16, 15, 2000, 0.034));
        byte[] file = random(1024 * PAGE, 1);
        SplittableRandom random = new SplittableRandom(2);
        for (Case c : cases) {
            assertEquals(
                    c.rows(),
                    SignaturePlan.of(c.scheme(), 1024, c.f(), 1 / 16.0).rows(),
                    c.scheme() == Scheme.SUSPECTS ? 0.01 * c.rows() : 0,
                    c.toString());
            int runs = SampleSizes.of(c.runs());
            Tally failures = new Tally(c.toString());
            Tally successes = new Tally(c.toString());
            for (int run = 0; run < runs; run++) {
                byte[] other = file.clone();
                long[] bad = damage(other, c.f(), random);
                Diagnosis found =
                        diagnose(signer(c.scheme(), c.f(), random.nextLong()).risk(1 / 16.0), file, other);
                failures.add(!Arrays.equals(bad, found.pages().toArray()));
                successes.add(Arrays.equals(bad, found.pages().toArray()));
            }
            successes.assertAtLeast(15 / 16.0);
            // The reference rate is itself the mean of 2,000 runs.
            failures.assertMean(c.rate(), c.rate() * (1 - c.rate()) * (1 + runs / 2000.0));
        }
    }

    @Property(tries = 150, seed = "3")
    void swapsAndTwinEditsAreFound(@ForAll Scheme scheme, @ForAll long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        byte[] file = random(500 * PAGE, seed);
        int[] pages = random.ints(0, 500).distinct().limit(2).sorted().toArray();
        byte[] swapped = file.clone();
        System.arraycopy(file, pages[0] * PAGE, swapped, pages[1] * PAGE, PAGE);
        System.arraycopy(file, pages[1] * PAGE, swapped, pages[0] * PAGE, PAGE);
        assertThat(diagnose(signer(scheme, 2, seed), file, swapped).pages())
                .containsExactly((long) pages[0], (long) pages[1]);

        byte[] zeros = new byte[file.length];
        byte[] twins = zeros.clone();
        int offset = random.nextInt(PAGE);
        twins[pages[0] * PAGE + offset] = twins[pages[1] * PAGE + offset] = (byte) (1 << random.nextInt(8));
        assertThat(diagnose(signer(scheme, 2, seed), zeros, twins).pages())
                .containsExactly((long) pages[0], (long) pages[1]);
        assertThat(diagnose(signer(scheme, 0, seed), file, file).isEqual()).isTrue();
    }

    @Property(tries = 200, seed = "4")
    void overloadGivesASupersetOrSaysThatItCannot(
            @ForAll Scheme scheme, @ForAll @IntRange(min = 3, max = 300) int bad, @ForAll long seed)
            throws IOException {
        byte[] file = random(2000 * PAGE, seed);
        byte[] other = file.clone();
        long[] pages = damage(other, bad, new SplittableRandom(seed));
        Diagnosis found = diagnose(signer(scheme, 2, seed), file, other);
        assertThat(found.suggestedDifferences().orElse(0)).isGreaterThan(2);
        if (scheme == Scheme.SYNDROME) {
            assertEquals(Diagnosis.Outcome.UNKNOWN, found.outcome());
        } else {
            assertThat(found.pages().boxed().collect(Collectors.toSet()))
                    .containsAll(LongStream.of(pages).boxed().toList());
            assertEquals(
                    scheme == Scheme.LIST ? Diagnosis.Outcome.LOCATED : Diagnosis.Outcome.SUPERSET, found.outcome());
        }
    }

    @Example
    void aBurstFarPastTheLimitStillSparesTheRestOfTheFile() throws IOException {
        byte[] file = random(100_000 * PAGE, 5);
        byte[] other = file.clone();
        Arrays.fill(other, 40_000 * PAGE, 45_000 * PAGE, (byte) 0);
        Diagnosis burst = diagnose(signer(Scheme.SCREEN, 64, 5), file, other);
        int range = 100_000 / 256 + 1;
        assertThat(burst.pageCount()).isBetween(5000L, 5000L + 2 * range);
        int suggested = burst.suggestedDifferences().orElseThrow();
        assertEquals(
                5000, diagnose(signer(Scheme.SCREEN, suggested, 6), file, other).pageCount());

        byte[] half = Arrays.copyOf(file, file.length / 2);
        assertThat(diagnose(signer(Scheme.SCREEN, 64, 5), file, half).pageCount())
                .isBetween(50_000L, 50_000L + range);
        assertEquals(
                50_000,
                diagnose(signer(Scheme.SYNDROME, 1, 5).length(half.length), file, half)
                        .pageCount());
    }

    @Example
    void aMillionPagesAreDiagnosedExactly() throws IOException {
        byte[] file = random(MILLION * PAGE, 7);
        byte[] other = file.clone();
        long[] bad = damage(other, 16, new SplittableRandom(7));
        for (Scheme scheme : List.of(Scheme.SCREEN, Scheme.SYNDROME)) {
            assertArrayEquals(
                    bad, diagnose(signer(scheme, 16, 7), file, other).pages().toArray());
        }
    }

    /** At a risk of one half, diagnoses are often wrong, and the repair has to notice. */
    @Example
    void repairGivesTheOtherCopyOrChangesNothing() throws IOException {
        SplittableRandom random = new SplittableRandom(8);
        Path mine = Files.createTempFile("weir-test", "");
        Path theirs = Files.createTempFile("weir-test", "");
        int repaired = 0;
        int refused = 0;
        int runs = SampleSizes.of(1500);
        for (int run = 0; run < runs; run++) {
            byte[] signed = random(random.nextInt(4) == 0 ? random.nextInt(3) * PAGE : random.nextInt(40 * PAGE), run);
            byte[] other = Arrays.copyOf(signed, random.nextBoolean() ? signed.length : random.nextInt(40 * PAGE));
            damage(other, Math.min(other.length / PAGE, random.nextInt(4)), random.split());
            double risk = run % 2 == 0 ? 0.5 : RISK;
            Files.write(theirs, other);
            Diagnosis found = signer(Scheme.values()[run % 5], 2, run)
                    .risk(risk)
                    .sign(Files.write(mine, signed))
                    .diagnose(theirs);
            if (found.outcome() == Diagnosis.Outcome.UNKNOWN) {
                continue;
            }
            ByteArrayOutputStream patch = new ByteArrayOutputStream();
            Patch.write(found, theirs, patch);
            try {
                Patch.repair(mine, new ByteArrayInputStream(patch.toByteArray()));
            } catch (Patch.MismatchException e) {
                assertEquals(0.5, risk);
                assertArrayEquals(signed, Files.readAllBytes(mine));
                refused++;
                continue;
            }
            assertArrayEquals(other, Files.readAllBytes(mine));
            repaired++;

            Files.write(mine, interrupted(signed, other, random.nextInt(other.length / PAGE + 2) * PAGE));
            Patch.repair(mine, new ByteArrayInputStream(patch.toByteArray()));
            assertArrayEquals(other, Files.readAllBytes(mine));
        }
        Files.delete(mine);
        Files.delete(theirs);
        assertThat(repaired).isGreaterThan(runs * 2 / 3);
        assertThat(refused).isPositive();
    }

    /** The file as a repair leaves it that was killed after so many bytes. */
    private static byte[] interrupted(byte[] before, byte[] after, int done) {
        int written = Math.min(done, after.length);
        byte[] file = Arrays.copyOf(before, Math.max(before.length, written));
        System.arraycopy(after, 0, file, 0, written);
        return file;
    }
}
