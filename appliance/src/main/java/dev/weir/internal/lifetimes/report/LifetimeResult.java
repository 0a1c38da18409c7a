package dev.weir.internal.lifetimes.report;

import dev.weir.internal.text.Text;
import dev.weir.lifetime.Lifetimes;
import dev.weir.lifetime.Population;
import java.util.ArrayList;
import java.util.List;

/** The estimate for all members or for one group, with what speaks against it. */
record LifetimeResult(
        String group, Population population, Lifetimes lifetimes, List<Lifetimes.Point> curve, List<String> warnings) {
    private static final int FEW_DEPARTURES = 100;
    private static final int FEW_POLLS = 4;
    private static final double MANY_OUTLAST = 0.2;
    /** Past this many polls, the points of a curve are 1% apart. */
    private static final int EVERY_POINT = 500;

    static LifetimeResult of(String group, Population population, Population.Method method, double interval) {
        Lifetimes lifetimes = population.lifetimes(method, interval, population.horizon());
        List<Lifetimes.Point> curve = new ArrayList<>();
        List<Lifetimes.Point> all = lifetimes.survival();
        for (int i = 0; i < all.size(); i += i < EVERY_POINT ? 1 : i / 100) {
            curve.add(all.get(i));
        }
        return new LifetimeResult(
                group, population, lifetimes, curve, warnings(population, lifetimes, method, interval));
    }

    private static List<String> warnings(
            Population population, Lifetimes lifetimes, Population.Method method, double interval) {
        if (lifetimes.mean().isEmpty()) {
            return List.of("the log is too short to tell: too few were seen to leave");
        }
        List<String> warnings = new ArrayList<>();
        double outlasting = population.outlasting(population.horizon());
        if (outlasting > MANY_OUTLAST) {
            warnings.add("the log is too short to tell the longest stays: " + Text.percent(outlasting)
                    + " of a poll's members are still there " + Text.duration(population.horizon() * interval)
                    + " later. The mean holds only if the population is steady");
        } else if (population.horizon() <= FEW_POLLS && outlasting > 0.01) {
            warnings.add("the log is too short to tell the curve's shape: it needs at least " + (2 * FEW_POLLS + 3)
                    + " polls");
        } else if (population.departures() < FEW_DEPARTURES) {
            warnings.add(
                    "the log is too short to tell much: only " + population.departures() + " stays were seen to end");
        }
        // By the fit, as the other methods hide the short stays that they miss.
        Lifetimes fitted = method == Population.Method.FIT ? lifetimes : population.lifetimes(interval);
        double shorter = 1
                - fitted.survival().stream()
                        .findFirst()
                        .map(point -> point.share().estimate())
                        .orElse(1.0);
        if (shorter > 0.5) {
            warnings.add("the interval is too coarse: about " + Text.percent(shorter)
                    + " of stays are shorter than it, and figures for those "
                    + (method == Population.Method.FIT ? "rest on the fitted family" : "are biased")
                    + ". Poll more often");
        }
        lifetimes
                .fit()
                .filter(Lifetimes.Fit::rejected)
                .ifPresent(fit ->
                        warnings.add("no family fits even the shortest stays, so the mean may be off by more than"
                                + " its interval. If members flicker, raise --misses"));
        return warnings;
    }

    /** Whether the law supplies only the start of the curve. */
    boolean isPartial(Lifetimes.Fit fit) {
        return fit.upToSeconds()
                < lifetimes.survival().get(lifetimes.survival().size() - 1).seconds();
    }
}
