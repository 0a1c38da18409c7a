package dev.weir.perf.gate;

import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * What the gate expects. A yardstick cancels a machine's speed but not its kind, so each kind has its own ratios.
 *
 * @param knownMisses how many of its targets each suite is known to miss
 */
record Baseline(Map<String, Map<String, Double>> machines, Map<String, Integer> knownMisses) {
    /** The machine's own ratio, or else the highest of any machine, or else NaN, which nothing passes. */
    double ratio(String machine, String name) {
        double highest = machines.values().stream()
                .map(ratios -> ratios.get(name))
                .filter(Objects::nonNull)
                .max(Double::compare)
                .orElse(Double.NaN);
        return machines.getOrDefault(machine, Map.of()).getOrDefault(name, highest);
    }

    Baseline with(String machine, Map<String, Double> ratios) {
        Map<String, Map<String, Double>> all = new TreeMap<>(machines);
        all.put(machine, ratios);
        return new Baseline(all, knownMisses);
    }
}
