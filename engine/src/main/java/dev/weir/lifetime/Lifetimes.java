package dev.weir.lifetime;

import dev.weir.Estimate;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An estimate of how long arriving members stay. Times are in seconds, and intervals allow for a stay in many
 * snapshots.
 */
public final class Lifetimes {
    /** The most polls that a survival curve covers. */
    public static final int MAX_HORIZON = 20_000;

    /**
     * The share of stays that last longer than some time.
     *
     * @param seconds the time since arrival
     * @param share the share that is still there, from 0 to 1
     */
    public record Point(double seconds, Estimate share) {}

    /**
     * The law that was fitted.
     *
     * @param law the distribution, in seconds
     * @param upToSeconds the residuals that it was fitted to; fewer than all if no family fitted those
     * @param pValue the chance of fitting this badly if the family is right; empty if there is too little to test
     */
    public record Fit(LifetimeLaw law, double upToSeconds, OptionalDouble pValue) {
        /** Whether even the shortest residuals contradict every family. */
        public boolean rejected() {
            return pValue.orElse(1) < ResidualFit.LEAST_CHANCE;
        }
    }

    private final double interval;
    private final @Nullable Fit fit;
    private final double[] best;
    private final double[] low;
    private final double[] high;

    /** The first of the {@link Curves} is the estimate. The intervals take in those of its rivals. */
    Lifetimes(List<Jackknife> curves, double interval, @Nullable Fit fit) {
        this.interval = interval;
        this.fit = fit;
        best = curves.get(0).all;
        low = best.clone();
        high = best.clone();
        for (Jackknife curve : curves) {
            double[] margins = curve.margins();
            for (int i = 0; i < best.length; i++) {
                boolean known = Double.isFinite(curve.all[i]);
                low[i] = Math.min(low[i], known ? curve.all[i] - margins[i] : low[i]);
                high[i] = Math.max(high[i], known ? curve.all[i] + margins[i] : Double.POSITIVE_INFINITY);
            }
        }
    }

    /** When nobody was seen to leave. */
    static Lifetimes unknown(double interval) {
        return new Lifetimes(
                List.of(new Jackknife(Curves.of(Double.NaN, Double.NaN, new double[0]), List.of())), interval, null);
    }

    /** Empty if it cannot be told. An interval's upper end can be infinite. */
    public Optional<Estimate> mean() {
        return duration(Curves.MEAN);
    }

    /** Empty if it cannot be told, as when it lies past the horizon and no law reaches there. */
    public Optional<Estimate> median() {
        return duration(Curves.MEDIAN);
    }

    private Optional<Estimate> duration(int figure) {
        return Double.isFinite(best[figure])
                ? Optional.of(new Estimate(
                        interval * Math.exp(best[figure]),
                        interval * Math.exp(low[figure]),
                        interval * Math.exp(high[figure])))
                : Optional.empty();
    }

    /** A point for each poll up to the horizon. RIDE's and U-RIDE's can rise. */
    public List<Point> survival() {
        return IntStream.range(Curves.SURVIVAL, best.length)
                .filter(i -> Double.isFinite(best[i]))
                .mapToObj(i -> new Point(
                        (i - Curves.SURVIVAL + 1) * interval,
                        new Estimate(share(best[i]), share(low[i]), share(high[i]))))
                .toList();
    }

    private static double share(double value) {
        return Math.max(0, Math.min(1, value));
    }

    /** One point for each level of the curve, at the mean of its times (42). It smooths the steps of a sparse tail. */
    public List<Point> inverseAveraged() {
        return survival().stream().collect(Collectors.groupingBy(point -> point.share.estimate())).values().stream()
                .map(level -> new Point(
                        level.stream().mapToDouble(Point::seconds).average().orElseThrow(), level.get(0).share))
                .sorted(Comparator.comparingDouble(Point::seconds))
                .toList();
    }

    /** Present for the fit alone. */
    public Optional<Fit> fit() {
        return Optional.ofNullable(fit);
    }
}
