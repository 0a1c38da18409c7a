package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Adds up plots that have the same steps, or histograms, of stores whose errors have nothing to do with each other. */
final class RateSum {
    /** The squares of margins add up, as variances do. An allowance for lost traffic is a bound, and adds as it is. */
    private static final class Figure {
        double sum;
        double squaresBelow;
        double squaresAbove;
        double allowance;

        void add(Estimate part, Coverage coverage) {
            double below = part.estimate() - part.low();
            double above = part.high() - part.estimate();
            double byChance = coverage.droppedFrames() > 0 ? Math.min(below, above) : above;
            sum += part.estimate();
            squaresBelow += below * below;
            squaresAbove += byChance * byChance;
            allowance += above - byChance;
        }

        Estimate total() {
            return new Estimate(
                    sum,
                    Math.min(sum, Math.max(0, sum - Math.sqrt(squaresBelow))),
                    sum + Math.sqrt(squaresAbove) + allowance);
        }
    }

    private final NavigableMap<Long, Figure> figures = new TreeMap<>();
    private final List<Overview.Plot> plots = new ArrayList<>();

    void add(Overview.Plot plot, Coverage coverage) {
        plots.add(plot);
        for (Overview.Point point : plot.points()) {
            if (point.rate() != null) {
                add(point.time().getEpochSecond(), point.rate(), coverage);
            }
        }
    }

    void add(List<Summary.SizeBin> bins, Coverage coverage) {
        for (int bin = 0; bin < bins.size(); bin++) {
            add(bin, bins.get(bin).flows(), coverage);
        }
    }

    private void add(long place, Estimate part, Coverage coverage) {
        figures.computeIfAbsent(place, first -> new Figure()).add(part, coverage);
    }

    /** A step has no rate if no store metered it. Those that start after {@code until} are left out. */
    Overview.Plot plot(long step, Instant until) {
        List<Overview.Point> points = new ArrayList<>();
        NavigableMap<Long, Figure> shown = figures.headMap(until.getEpochSecond(), true);
        if (plots.size() == 1 && shown.size() == figures.size()) {
            return plots.get(0);
        }
        for (long time = shown.isEmpty() ? 0 : shown.firstKey();
                !shown.isEmpty() && time <= shown.lastKey();
                time += step) {
            Figure figure = shown.get(time);
            points.add(new Overview.Point(Instant.ofEpochSecond(time), figure == null ? null : figure.total()));
        }
        return new Overview.Plot(step, points);
    }

    List<Summary.SizeBin> bins() {
        return figures.entrySet().stream()
                .map(bin ->
                        Histogram.bin(bin.getKey().intValue(), bin.getValue().total()))
                .toList();
    }
}
