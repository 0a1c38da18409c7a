package dev.weir.perf.papers;

import dev.weir.perf.support.Figures;
import java.util.DoubleSummaryStatistics;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;

/** Means by name, and along an axis. Any thread may add. */
final class Means {
    private final Map<String, NavigableMap<Double, DoubleSummaryStatistics>> all = new ConcurrentSkipListMap<>();

    synchronized void add(String name, double at, double value) {
        all.computeIfAbsent(name, absent -> new TreeMap<>())
                .computeIfAbsent(at, absent -> new DoubleSummaryStatistics())
                .accept(value);
    }

    double mean(String name, double at) {
        return Objects.requireNonNull(Objects.requireNonNull(all.get(name)).get(at))
                .getAverage();
    }

    /** Draws them, and prints them. */
    void plot(Chart.Panel panel) {
        System.out.println(panel.title() + ": " + panel.y() + " by " + panel.x());
        all.forEach((name, points) -> {
            points.forEach((at, values) -> panel.add(name, at, values.getAverage()));
            System.out.println(points.keySet().stream()
                    .map(at -> Figures.fixed(at, at == Math.rint(at) ? 0 : 1) + ": " + Figures.fixed(mean(name, at), 2))
                    .collect(Collectors.joining(", ", "  " + name + "  ", "")));
        });
    }
}
