package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.Tops;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/**
 * Adds up the windows' own top lists, for a fleet or for ranges too long to read flow by flow. The upper ends allow for
 * what a key can have had in the windows that did not list it.
 */
final class WindowTops {
    /** With these two, memory stays bounded over any number of windows. */
    private static final int LISTS_AT_ONCE = 400;

    private static final int KEYS_KEPT = 10_000;
    private static final int SMALLEST_PACKET = 20;

    /** A summary keeps intervals and no variances, so the ends are added. */
    private record Interval(double sum, double low, double atMost) implements TopList.Sum<Interval> {
        static Interval of(Estimate value) {
            return new Interval(value.estimate(), value.low(), value.high());
        }

        @Override
        public Interval plus(Interval other) {
            return new Interval(sum + other.sum, low + other.low, atMost + other.atMost);
        }

        @Override
        public Interval plusUnseen(double more) {
            return new Interval(sum, low, atMost + Math.max(0, Math.rint(more)));
        }

        Estimate estimate() {
            return new Estimate(sum, low, atMost);
        }
    }

    /** For each kind of key, the lists so far. */
    private final List<List<TopList<Map<FlowField, Object>, Interval>>> kinds = new ArrayList<>();

    WindowTops() {
        Tops.KEYS.forEach(key -> kinds.add(new ArrayList<>()));
    }

    void add(Tops window) {
        for (int kind = 0; kind < kinds.size(); kind++) {
            var lists = kinds.get(kind);
            lists.add(list(window.lists().get(kind), window.unlisted(kind)));
            if (lists.size() == LISTS_AT_ONCE) {
                var merged = merge(lists, KEYS_KEPT);
                lists.clear();
                lists.add(merged);
            }
        }
    }

    /** A summary bounds only the bytes of the keys that it leaves out, and those bound the packets and the flows. */
    private static TopList<Map<FlowField, Object>, Interval> list(List<Row> rows, double unlistedBytes) {
        double packets = Math.floor(unlistedBytes / SMALLEST_PACKET);
        return new TopList<>(
                rows.stream()
                        .map(row -> new TopList.Entry<>(
                                row.key(),
                                List.of(
                                        Interval.of(row.flows()),
                                        Interval.of(row.packets()),
                                        Interval.of(row.bytes()))))
                        .toList(),
                List.of(packets, packets, unlistedBytes));
    }

    /** Of equal keys, the one that was listed first comes first. */
    private static TopList<Map<FlowField, Object>, Interval> merge(
            List<TopList<Map<FlowField, Object>, Interval>> lists, int count) {
        return TopList.merge(lists, count, Comparator.comparingInt(unused -> 0));
    }

    /** The heaviest so many of each kind. */
    Tops merged(int count) {
        List<List<Row>> rows = new ArrayList<>();
        List<Double> unlisted = new ArrayList<>();
        for (var lists : kinds) {
            var merged = merge(lists, count);
            rows.add(merged.entries().stream().map(WindowTops::row).toList());
            unlisted.add(merged.unlisted().get(TopList.BYTES));
        }
        return Tops.of(rows, unlisted);
    }

    private static Row row(TopList.Entry<Map<FlowField, Object>, Interval> entry) {
        List<Interval> sums = entry.sums();
        return new Row(
                entry.key(),
                sums.get(0).estimate(),
                sums.get(1).estimate(),
                sums.get(2).estimate());
    }
}
