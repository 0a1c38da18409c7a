package dev.weir.properties;

import static dev.weir.perf.papers.ChurnSamples.census;
import static dev.weir.perf.papers.ChurnSamples.snapshots;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.weir.lifetime.BiasModel;
import dev.weir.lifetime.Churn;
import dev.weir.lifetime.LifetimeLaw;
import dev.weir.lifetime.LifetimeLaw.Family;
import dev.weir.lifetime.Lifetimes;
import dev.weir.lifetime.Population;
import dev.weir.lifetime.Population.Method;
import dev.weir.lifetime.Residuals;
import dev.weir.lifetime.Schedules;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** The lifetime estimators on simulated churn. Times are in hours, and the mean lifetime is half of one. */
class LifetimeProperties {
    private static final LifetimeLaw HEAVY = LifetimeLaw.pareto(1.1, 0.05);
    private static final LifetimeLaw WEIBULL =
            LifetimeLaw.of(Family.WEIBULL, 0.6, 1).withMean(0.5);

    private record Case(LifetimeLaw law, double interval) {
        int horizon() {
            return (int) Math.round(24 / interval);
        }
    }

    private static final List<Case> CASES = List.of(
            new Case(HEAVY, 0.05),
            new Case(HEAVY, 0.25),
            new Case(LifetimeLaw.pareto(2, 0.5), 0.05),
            new Case(LifetimeLaw.pareto(2, 0.5), 0.25),
            new Case(LifetimeLaw.pareto(3, 1), 0.25),
            new Case(WEIBULL, 0.05),
            new Case(WEIBULL, 0.25),
            new Case(LifetimeLaw.exponential(0.5), 0.25),
            new Case(LifetimeLaw.uniform(1), 0.25));

    /** A day whose clock is so many hours ahead. */
    private static Churn daily(LifetimeLaw law, double alive, double ahead) {
        return Churn.periodic(law, alive, 24, hour -> 1 + 0.6 * Math.sin(2 * Math.PI * (hour + ahead) / 24));
    }

    private static Residuals snapshot(Case test, double members, long seed) {
        return snapshots(Churn.stationary(test.law, members), new double[1], test.interval, seed);
    }

    /** (43), on the survival function. */
    private static double tailError(Lifetimes lifetimes, LifetimeLaw law) {
        double apart = 0;
        double size = 0;
        for (Lifetimes.Point point : lifetimes.survival()) {
            apart += Math.abs(point.share().estimate() - law.survival(point.seconds()));
            size += (point.share().estimate() + law.survival(point.seconds())) / 2;
        }
        return apart / size;
    }

    private static double share(Lifetimes lifetimes, int polls) {
        return lifetimes.survival().get(polls - 1).share().estimate();
    }

    @Property(tries = 2, seed = "1", shrinking = ShrinkingMode.OFF)
    void theCreateBasedMethodHasItsModelledBias(@ForAll long seed) {
        for (Churn churn : List.of(Churn.stationary(HEAVY, 3000), daily(HEAVY, 3000, 0))) {
            BiasModel model = new BiasModel(churn, 0.25);
            Population population = census(churn.polls(0.25, 193, new SplittableRandom(seed)), poll -> true);
            Lifetimes modified = population.lifetimes(Method.CBM, 0.25, 96);
            Lifetimes original = population.lifetimes(Method.CBM_WITHIN_HORIZON, 0.25, 96);
            // At least the first day's arrivals count at every lag.
            double arrivals = 3000 / 0.5 * 24 * (1 - model.roundedDown(0));
            for (int j : new int[] {1, 2, 8, 40}) {
                double margin = Tally.Z * Math.sqrt(model.createBased(j) / arrivals);
                assertThat(share(modified, j)).isCloseTo(model.createBased(j), within(margin));
                assertThat(share(original, j)).isCloseTo(model.createBasedWithin(j, 96), within(margin));
                assertThat(share(modified, j)).isGreaterThan(HEAVY.survival(j * 0.25) + margin);
            }
        }
    }

    /** The variance is that of a ratio of Poisson counts. */
    private static void assertRide(Lifetimes ride, BiasModel model, double members) {
        double[] n = IntStream.rangeClosed(0, 9)
                .mapToDouble(j -> j == 0
                        ? 0
                        : members * (model.residualShare(j * 0.25, 0) - model.residualShare((j - 1) * 0.25, 0)))
                .toArray();
        double atZero = Math.sqrt(9 * n[1] + n[2]) / (3 * n[1] - n[2]);
        for (int j : new int[] {1, 3, 8}) {
            double expected = model.ride(j, 0);
            assertThat(share(ride, j))
                    .isCloseTo(
                            expected, within(Tally.Z * expected * Math.sqrt(atZero * atZero + 1 / (n[j] + n[j + 1]))));
        }
    }

    @Property(tries = 2, seed = "2", shrinking = ShrinkingMode.OFF)
    void rideMatchesItsModelWithAndWithoutACycle(@ForAll long seed) {
        LifetimeLaw law = LifetimeLaw.pareto(2, 3);
        for (Churn churn : List.of(Churn.stationary(law, 1e6), daily(law, 1e6, 6))) {
            assertRide(snapshots(churn, new double[1], 0.25, seed).ride(0.25, 96), new BiasModel(churn, 0.25), 1e6);
        }
    }

    @Example
    void underADailyCycleRideFailsWhereURideHolds() {
        LifetimeLaw law = LifetimeLaw.pareto(2, 3);
        Churn churn = daily(law, 125_000, 15);
        Lifetimes ride = snapshots(daily(law, 1e6, 15), new double[1], 0.05, 1).ride(0.05, 480);
        Residuals even = snapshots(churn, Schedules.even(8, 24), 0.05, 2);
        assertThat(tailError(ride, law)).isGreaterThan(3 * tailError(even.ride(0.05, 480), law));
        assertThat(tailError(even.ride(0.05, 480), law)).isLessThan(0.05);
        assertThat(tailError(even.fit(0.05, 480), law)).isLessThan(0.03);
        double[] random = Schedules.bernoulli(400, 0.05, 3, new SplittableRandom(3));
        assertThat(tailError(snapshots(daily(law, 2500, 15), random, 0.05, 4).ride(0.05, 480), law))
                .isLessThan(0.05);
        assertThat(random[399] / 399).isCloseTo(3, within(Tally.Z * 3 / 20));
    }

    @Property(tries = 1, seed = "3", shrinking = ShrinkingMode.OFF)
    void theFitMeetsItsLimitsAtAMillionSamples(@ForAll long seed) {
        SampleSizes.of(CASES).parallelStream().forEach(test -> assertWithinLimits(snapshot(test, 1e6, seed), test));
        for (Case test : SampleSizes.of(List.of(CASES.get(0), CASES.get(3)))) {
            assertWithinLimits(
                    snapshots(daily(test.law, 125_000, 7), Schedules.even(8, 24), test.interval, seed), test);
        }
    }

    private static void assertWithinLimits(Residuals residuals, Case test) {
        Lifetimes fit = residuals.fit(test.interval, test.horizon());
        assertThat(tailError(fit, test.law)).as("%s", test).isLessThanOrEqualTo(0.03);
        assertThat(fit.mean().orElseThrow().estimate()).as("%s", test).isCloseTo(0.5, within(0.015));
    }

    @Example
    void theFitMeetsItsLimitAtTenThousandSamplesAndItsIntervalsCover() {
        Tally covered = new Tally("intervals that cover the mean");
        for (Case test : SampleSizes.of(CASES)) {
            List<Lifetimes> fits = IntStream.range(0, 20)
                    .parallel()
                    .mapToObj(seed -> snapshot(test, 1e4, seed).fit(test.interval, test.horizon()))
                    .toList();
            assertThat(fits.stream()
                                    .mapToDouble(fit -> tailError(fit, test.law))
                                    .sum()
                            / 20)
                    .as("%s", test)
                    .isLessThanOrEqualTo(0.12);
            fits.forEach(fit -> covered.add(fit.mean().orElseThrow().covers(0.5)));
        }
        covered.assertAtLeast(0.95);
    }

    /**
     * Each member is in many snapshots here, which intervals that took them for independent would not survive. A log
     * this short is sometimes taken for lognormal, which raises the mean; the intervals must cover then too.
     */
    @Example
    void aCensusWithMissedPollsIsUnbiasedInTheRightFamilyAndItsIntervalsAlwaysCover() {
        LifetimeLaw law = LifetimeLaw.pareto(2.5, 1).withMean(2);
        Tally means = new Tally("mean");
        Tally shares = new Tally("share past two polls");
        Tally covered = new Tally("intervals that cover");
        Tally whole = new Tally("fits that were not rejected");
        List<Lifetimes> fits = IntStream.range(0, SampleSizes.of(150))
                .parallel()
                .mapToObj(seed -> {
                    SplittableRandom random = new SplittableRandom(-seed);
                    return census(
                                    Churn.stationary(law, 300).polls(0.5, 200, new SplittableRandom(seed)),
                                    poll -> random.nextInt(10) > 0)
                            .lifetimes(Method.FIT, 0.5, 100);
                })
                .toList();
        for (Lifetimes fit : fits) {
            if (fit.fit().orElseThrow().law().family() == law.family()) {
                means.add(fit.mean().orElseThrow().estimate());
                shares.add(share(fit, 2));
            }
            covered.add(fit.mean().orElseThrow().covers(2));
            covered.add(fit.median().orElseThrow().covers(law.outlastedBy(0.5)));
            covered.add(fit.survival().get(19).share().covers(law.survival(10)));
            whole.add(fit.fit().orElseThrow().upToSeconds() == 50);
        }
        assertThat(fits)
                .filteredOn(fit -> fit.fit().orElseThrow().law().family() == law.family())
                .hasSizeGreaterThan(fits.size() / 2);
        means.assertMean(2);
        shares.assertMean(law.survival(1));
        covered.assertAtLeast(0.95);
        whole.assertAtLeast(0.99);
    }

    @Example
    void aMixtureThatNoFamilyFitsIsFittedOnlyInPartAndStaysAValidCurve() {
        SplittableRandom random = new SplittableRandom(1);
        Residuals residuals = new Residuals();
        // Of arrivals, 90% stay 0.2 hours and 10% stay 3.2, so the latter are 64% of a snapshot.
        for (int member = 0; member < 1_000_000; member++) {
            residuals.add(member, (int)
                    Math.ceil(random.nextExponential() * (random.nextDouble() < 0.64 ? 3.2 : 0.2) / 0.05));
        }
        Lifetimes fit = residuals.fit(0.05, 480);
        assertThat(fit.fit().orElseThrow().upToSeconds()).isLessThan(1);
        assertThat(fit.mean().orElseThrow().estimate()).isCloseTo(0.5, within(0.015));
        assertThat(share(fit, 64)).isCloseTo(0.1 / Math.E, within(0.003));
        assertThat(fit.survival().stream()
                        .map(point -> -point.share().estimate())
                        .toList())
                .isSorted();
    }
}
