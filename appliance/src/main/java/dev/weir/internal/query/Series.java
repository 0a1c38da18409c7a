package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.SumEstimator;
import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.text.BoundedFigures;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;

/** One measure over time, in buckets on the clock. It gives rates over the time that was metered. */
final class Series {
    static final int MOST_BUCKETS = 480;

    private final long step;

    private final long first;
    private final double[] sums;
    private final double[] variances;
    private final double[] meteredSeconds;
    /** Apart, as a meter and a collector cover the same time. */
    private final double[] collectedSeconds;

    /** The seconds of each bucket in which collected flows had traffic. */
    private final BitSet[] busySeconds;

    private final Sampling[] samplings;

    /** Those of a window may lie in any of its buckets. */
    private final double[] droppedFrames;

    /** Buckets over some windows, each of {@code step} seconds. */
    Series(List<WindowId> windows, long step) {
        long from = windows.stream()
                .mapToLong(id -> id.start().getEpochSecond())
                .min()
                .orElse(0);
        long to = windows.stream()
                .mapToLong(id -> id.end().getEpochSecond())
                .max()
                .orElse(1);
        this.step = step;
        first = from / step;
        sums = new double[(int) ((to - 1) / step - first + 1)];
        variances = new double[sums.length];
        meteredSeconds = new double[sums.length];
        collectedSeconds = new double[sums.length];
        busySeconds = new BitSet[sums.length];
        samplings = new Sampling[sums.length];
        Arrays.fill(samplings, Sampling.NONE);
        droppedFrames = new double[sums.length];
    }

    private Series(Series other) {
        step = other.step;
        first = other.first;
        sums = other.sums.clone();
        variances = other.variances.clone();
        meteredSeconds = other.meteredSeconds;
        collectedSeconds = other.collectedSeconds;
        busySeconds = other.busySeconds;
        samplings = other.samplings;
        droppedFrames = other.droppedFrames;
    }

    /** SQL for the number of the bucket that a time is in. */
    String bucketOf(String column) {
        return "epoch_ns(" + column + ") // " + TimeUnit.SECONDS.toNanos(step);
    }

    /** With sums of its own, once all its windows are covered. */
    Series copy() {
        return new Series(this);
    }

    void cover(WindowSummary window) {
        for (Rollup.Stretch stretch : window.stretches()) {
            cover(window, seconds(stretch.from()), seconds(stretch.until()));
        }
        if (window.totals().collected() != null) {
            noteTraffic(window);
        }
    }

    private void cover(WindowSummary window, double from, double until) {
        for (int i = index((long) from / step); i <= index((long) until / step); i++) {
            double start = (double) ((first + i) * step);
            double seconds = Math.max(0, Math.min(until, start + (double) step) - Math.max(from, start));
            (window.totals().collected() == null ? meteredSeconds : collectedSeconds)[i] += seconds;
            droppedFrames[i] += seconds > 0 ? (double) window.totals().droppedFrames() : 0;
        }
    }

    private void noteTraffic(WindowSummary window) {
        int slotSeconds = window.id().slotSeconds();
        List<Long> bytes = window.totals().slotBytes();
        for (int slot = 0; slot < bytes.size(); slot++) {
            long time = window.id().start().getEpochSecond() + (long) slot * slotSeconds;
            if (bytes.get(slot) > 0) {
                int bucket = index(time / step);
                if (busySeconds[bucket] == null) {
                    busySeconds[bucket] = new BitSet();
                }
                busySeconds[bucket].set((int) (time % step), (int) (time % step) + slotSeconds);
            }
        }
    }

    /**
     * Late records can fill more of a bucket than was listened to, and would then make a spike. Those from before the
     * first start are plotted, but not those that lie in a gap.
     */
    private double[] coveredSeconds() {
        double[] covered = new double[sums.length];
        boolean started = false;
        for (int i = 0; i < covered.length; i++) {
            covered[i] = Math.max(meteredSeconds[i], collectedSeconds[i]);
            if (busySeconds[i] != null && covered[i] > 0) {
                covered[i] = Math.max(covered[i], busySeconds[i].cardinality());
            } else if (busySeconds[i] != null && !started) {
                covered[i] = (double) step;
            }
            started |= meteredSeconds[i] > 0 || collectedSeconds[i] > 0;
        }
        return covered;
    }

    /** For a measure that comes from records, and so is as uncertain as the window's sampling makes it. */
    void allowForSampling(WindowSummary window) {
        Sampling sampling = Sampling.ofRecords(window);
        int last = index((window.id().end().getEpochSecond() - 1) / step);
        for (int i = index(window.id().start().getEpochSecond() / step); i <= last; i++) {
            samplings[i] = samplings[i].or(sampling);
        }
    }

    private static double seconds(Instant time) {
        return (double) time.getEpochSecond() + time.getNano() / 1e9;
    }

    private int index(long bucket) {
        return (int) Math.max(0, Math.min(bucket - first, sums.length - 1));
    }

    /** Adds to a bucket, which is numbered by its start over the step. Wild times are left out. */
    void add(long bucket, double sum, double variance) {
        if (bucket < first - MOST_BUCKETS || bucket > first + 2 * MOST_BUCKETS) {
            return;
        }
        sums[index(bucket)] += sum;
        variances[index(bucket)] += variance;
    }

    /** Adds evenly to the buckets from one to another. A meter's error lies in the first, where it admitted a flow. */
    void spread(long from, long to, double sum, double variance, boolean collected) {
        // More than a plot's width means stray timestamps.
        long count = Math.min(to - from + 1, 1000);
        for (long i = 0; i < count; i++) {
            add(from + i, sum / (double) count, collected ? variance / (double) count : i == 0 ? variance : 0);
        }
    }

    /** Adds a window's slots. */
    void add(WindowId id, IntToDoubleFunction sum, IntToDoubleFunction variance) {
        int slotSeconds = id.slotSeconds();
        for (int slot = 0; slot < id.seconds() / slotSeconds; slot++) {
            long time = id.start().getEpochSecond() + (long) slot * slotSeconds;
            add(time / step, sum.applyAsDouble(slot), variance.applyAsDouble(slot));
        }
    }

    /**
     * The rates from the first metered bucket to the last. One that was hardly metered has none. No bucket is padded
     * by more than the selection's matches, which may be finer than its windows' sampling.
     */
    Overview.Plot plot(Measure measure, Selection selection) {
        Sampling matched = selection.sampling;
        double largestStep = measure == Measure.BYTES ? (double) selection.largestPacket : 1;
        double perDroppedFrame =
                measure == Measure.BYTES ? BoundedFigures.droppedFrameBytes(selection.largestPacket) : 1;
        double scale = measure == Measure.BYTES ? Byte.SIZE : 1;
        double[] covered = coveredSeconds();
        List<Overview.Point> points = new ArrayList<>();
        int shown = 0;
        double enough = Math.min(0.2, DoubleStream.of(covered).max().orElse(0) / 2);
        for (int i = 0; i < sums.length; i++) {
            Instant time = Instant.ofEpochSecond((first + i) * step);
            if (covered[i] > enough) {
                double padding = Math.min(measure.padding(samplings[i].weights()), measure.padding(matched.weights()));
                double probability = Math.max(samplings[i].meteredProbability(), matched.meteredProbability());
                Estimate sum = SumEstimator.interval(sums[i], variances[i] + padding, probability, largestStep);
                double factor = scale / Math.min(covered[i], (double) step);
                Estimate rate = new Estimate(
                        sum.estimate() * factor,
                        Math.max(0, sum.low()) * factor,
                        (sum.high() + droppedFrames[i] * perDroppedFrame) * factor);
                points.add(new Overview.Point(time, rate));
                shown = points.size();
            } else if (shown > 0) {
                points.add(new Overview.Point(time, null));
            }
        }
        return new Overview.Plot(step, points.subList(0, shown));
    }
}
