package dev.weir.internal.alerts;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** The heaviest of an event's ports or peers, in fixed memory. */
final class TopShares<K> {
    private static final int KEPT = 32;
    private static final int SHOWN = 5;

    private final Map<K, Double> weights = new LinkedHashMap<>();

    void add(K key, double weight) {
        weights.merge(key, weight, Double::sum);
        if (weights.size() > KEPT) {
            weights.remove(Collections.min(weights.entrySet(), Map.Entry.comparingByValue())
                    .getKey());
        }
    }

    /** The first few that have at least some share of the total. */
    <T> List<T> main(double total, double least, BiFunction<K, Double, T> shown) {
        return weights.entrySet().stream()
                .filter(entry -> total > 0 && entry.getValue() >= least * total)
                .sorted(Map.Entry.<K, Double>comparingByValue().reversed())
                .limit(SHOWN)
                .map(entry -> shown.apply(entry.getKey(), Math.min(1, Math.rint(1e4 * entry.getValue() / total) / 1e4)))
                .toList();
    }
}
