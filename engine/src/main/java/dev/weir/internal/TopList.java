package dev.weir.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The heaviest keys by bytes, with a bound on all the others, so that lists can be added.
 *
 * @param unlisted the most flows, packets and bytes that a key can have and not be listed
 */
public record TopList<K, S extends TopList.Sum<S>>(List<Entry<K, S>> entries, List<Double> unlisted) {
    public static final int MEASURES = 3;
    public static final int BYTES = 2;

    /** One measure of one key. */
    public interface Sum<S> {
        /** The estimate. */
        double sum();

        /** What stands for it once it is dropped from a list. */
        double atMost();

        S plus(S other);

        /** Allows for more that may be missing from it. */
        S plusUnseen(double more);
    }

    /** With the sums of flows, packets and bytes. */
    public record Entry<K, S>(K key, List<S> sums) {}

    /** Keeps the heaviest of some entries, in any order. */
    public static <K, S extends Sum<S>> TopList<K, S> of(
            List<Entry<K, S>> all, double[] unlisted, int count, Comparator<K> ties) {
        List<Entry<K, S>> sorted = new ArrayList<>(all);
        sorted.sort(Comparator.<Entry<K, S>>comparingDouble(
                        entry -> -entry.sums.get(BYTES).sum())
                .thenComparing(Entry::key, ties));
        List<Double> bounds = new ArrayList<>();
        int kept = Math.min(count, sorted.size());
        for (int measure = 0; measure < MEASURES; measure++) {
            double bound = unlisted[measure];
            for (Entry<K, S> dropped : sorted.subList(kept, sorted.size())) {
                bound = Math.max(bound, dropped.sums.get(measure).atMost());
            }
            bounds.add(bound);
        }
        return new TopList<>(List.copyOf(sorted.subList(0, kept)), bounds);
    }

    /** A key may have had the bound of each list that lacks it: those of all lists, less those that have it. */
    public static <K, S extends Sum<S>> TopList<K, S> merge(List<TopList<K, S>> lists, int count, Comparator<K> ties) {
        Map<K, Merged<K, S>> keys = new LinkedHashMap<>();
        double[] unlisted = new double[MEASURES];
        for (int number = 0; number < lists.size(); number++) {
            TopList<K, S> list = lists.get(number);
            Arrays.setAll(unlisted, measure -> unlisted[measure] + list.unlisted.get(measure));
            for (Entry<K, S> entry : list.entries) {
                keys.computeIfAbsent(entry.key, Merged::new).add(entry.sums, number, list.unlisted);
            }
        }
        return of(keys.values().stream().map(key -> key.entry(unlisted)).toList(), unlisted, count, ties);
    }

    private static final class Merged<K, S extends Sum<S>> {
        private final K key;
        private final List<S> sums = new ArrayList<>(MEASURES);
        private final double[] listed = new double[MEASURES];
        private int lastList = -1;

        Merged(K key) {
            this.key = key;
        }

        /** A list of flows can have a key twice, and its bound still counts once. */
        void add(List<S> more, int list, List<Double> bounds) {
            for (int measure = 0; measure < MEASURES; measure++) {
                if (lastList < 0) {
                    sums.add(more.get(measure));
                } else {
                    sums.set(measure, sums.get(measure).plus(more.get(measure)));
                }
                listed[measure] += list == lastList ? 0 : bounds.get(measure);
            }
            lastList = list;
        }

        Entry<K, S> entry(double[] unlisted) {
            List<S> all = new ArrayList<>(MEASURES);
            for (int measure = 0; measure < MEASURES; measure++) {
                all.add(sums.get(measure).plusUnseen(unlisted[measure] - listed[measure]));
            }
            return new Entry<>(key, all);
        }
    }
}
