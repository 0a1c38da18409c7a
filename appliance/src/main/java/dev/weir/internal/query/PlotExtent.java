package dev.weir.internal.query;

import dev.weir.internal.store.WindowId;
import java.math.BigInteger;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The time that a plot spans, and how finely it can be divided. All are in seconds, and all 0 without windows.
 *
 * @param unit what a step of packets or bytes must be a multiple of
 * @param flowUnit the same for new flows
 */
public record PlotExtent(long from, long to, long unit, long flowUnit) {
    public static final PlotExtent NONE = new PlotExtent(0, 0, 0, 0);

    /** The steps that read well on a time axis. */
    private static final long[] STEPS = {1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400};

    /** A long flow starts anew in each window, which shows as a comb in a plot of new flows with a finer step. */
    private static final int FEW_WINDOWS = 3;

    /** @param plotted those of the windows that are on the time axis */
    static PlotExtent of(List<WindowId> windows, List<WindowId> plotted) {
        if (plotted.isEmpty()) {
            return NONE;
        }
        long from = Long.MAX_VALUE;
        long to = Long.MIN_VALUE;
        for (WindowId id : plotted) {
            from = Math.min(from, id.start().getEpochSecond());
            to = Math.max(to, id.end().getEpochSecond());
        }
        int slot = windows.stream().mapToInt(WindowId::slotSeconds).max().orElse(1);
        int longest = windows.stream().mapToInt(WindowId::seconds).max().orElse(1);
        boolean few = windows.stream().map(WindowId::start).distinct().count() <= FEW_WINDOWS;
        return new PlotExtent(from, to, slot, few ? slot : longest);
    }

    /** One that suits both. */
    public PlotExtent and(PlotExtent other) {
        if (unit == 0 || other.unit == 0) {
            return unit == 0 ? other : this;
        }
        return new PlotExtent(
                Math.min(from, other.from),
                Math.max(to, other.to),
                commonMultiple(unit, other.unit),
                commonMultiple(flowUnit, other.flowUnit));
    }

    private static long commonMultiple(long a, long b) {
        return a / BigInteger.valueOf(a).gcd(BigInteger.valueOf(b)).longValue() * b;
    }

    long step(Measure measure) {
        long multiple = Math.max(1, measure == Measure.FLOWS ? flowUnit : unit);
        long least = Math.max(1, (to - from + Series.MOST_BUCKETS - 1) / Series.MOST_BUCKETS);
        return LongStream.of(STEPS)
                .filter(nice -> nice >= least && nice % multiple == 0 && nice < 4 * Math.max(least, multiple))
                .findFirst()
                .orElse((least + multiple - 1) / multiple * multiple);
    }
}
