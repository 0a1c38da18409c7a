package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.internal.store.Field;
import dev.weir.internal.store.Row;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Merges the windows' own top lists, for a fleet or for ranges too long to read flow by flow. The upper ends allow for
 * what a key can have had in the windows that did not list it.
 */
final class TopMerger {
    private static final int MAX_KEYS = 20_000;
    private static final int SMALLEST_PACKET = 20;

    private static final class Sums {
        final double[] estimates = new double[3];
        final double[] lows = new double[3];
        final double[] highs = new double[3];
        /** The part of {@link #unlisted} that does not apply, as the key was listed. */
        double listed;

        Estimate estimate(int measure, double unseen) {
            return new Estimate(estimates[measure], lows[measure], highs[measure] + unseen);
        }
    }

    private final Map<Map<Field, Object>, Sums> keys = new LinkedHashMap<>();
    /** The most bytes that a key can have without being in any list. */
    private double unlisted;

    void add(List<Row> list, double cutOff) {
        Set<Sums> seen = new HashSet<>();
        for (Row row : list) {
            Sums sums = keys.computeIfAbsent(row.key(), key -> new Sums());
            List<Estimate> measures = List.of(row.flows(), row.packets(), row.bytes());
            for (int i = 0; i < measures.size(); i++) {
                sums.estimates[i] += measures.get(i).estimate();
                sums.lows[i] += measures.get(i).low();
                sums.highs[i] += measures.get(i).high();
            }
            sums.listed += seen.add(sums) ? cutOff : 0;
        }
        unlisted += cutOff;
        if (keys.size() > MAX_KEYS) {
            forgetLighterHalf();
        }
    }

    private void forgetLighterHalf() {
        double median = keys.values().stream()
                .mapToDouble(sums -> sums.highs[2])
                .sorted()
                .toArray()[MAX_KEYS / 2];
        keys.values().removeIf(sums -> sums.highs[2] <= median);
        keys.values().forEach(sums -> sums.listed += median);
        unlisted += median;
    }

    private Stream<Map.Entry<Map<Field, Object>, Sums>> heaviestFirst() {
        return keys.entrySet().stream().sorted(Comparator.comparingDouble(entry -> -entry.getValue().estimates[2]));
    }

    /** The most bytes of a key that is not among the first so many. */
    double unlistedBeyond(int count) {
        return heaviestFirst()
                .skip(count)
                .mapToDouble(entry -> entry.getValue().highs[2] + unlisted - entry.getValue().listed)
                .reduce(unlisted, Math::max);
    }

    List<Row> top(int count) {
        return heaviestFirst()
                .limit(count)
                .map(entry -> {
                    Sums sums = entry.getValue();
                    double bytes = Math.max(0, Math.rint(unlisted - sums.listed));
                    double packets = Math.floor(bytes / SMALLEST_PACKET);
                    return Row.of(
                            entry.getKey(),
                            sums.estimate(0, packets),
                            sums.estimate(1, packets),
                            sums.estimate(2, bytes));
                })
                .toList();
    }
}
