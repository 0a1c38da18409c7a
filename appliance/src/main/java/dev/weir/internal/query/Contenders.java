package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The keys that can be among the heaviest of several stores, to judge by the top of each one's list. A key that a store
 * did not list has there at most what that store says of unlisted keys.
 *
 * @param sure false if a key that is not among them could be heavier than the last of the top
 */
public record Contenders(Set<Map<FlowField, Object>> keys, boolean sure) {
    private static final class Bounds {
        final Map<FlowField, Object> key;
        double known;

        /** How far its upper bound is above that of a key which is in no list. */
        double lead;

        Bounds(Map<FlowField, Object> key) {
            this.key = key;
        }
    }

    /** For a top of {@code count}, with at most {@code most} keys. */
    public static Contenders of(List<PartialOverview.Sums> lists, Measure order, int count, int most) {
        Map<Map<FlowField, Object>, Bounds> byKey = new LinkedHashMap<>();
        double unlisted = 0;
        for (PartialOverview.Sums list : lists) {
            unlisted += list.unlisted();
            for (PartialOverview.Group group : list.groups()) {
                Bounds bounds = byKey.computeIfAbsent(group.key(), Bounds::new);
                double sum = group.sums().estimate(order);
                bounds.known += sum;
                bounds.lead += sum + group.sums().get(order, PartialRow.ABOVE) - list.unlisted();
            }
        }
        List<Bounds> ranked = new ArrayList<>(byKey.values());
        ranked.sort(Comparator.comparingDouble(bounds -> -bounds.known));
        double neededLead = (ranked.size() < count ? 0 : ranked.get(count - 1).known) - unlisted;
        ranked.subList(Math.min(count, ranked.size()), ranked.size())
                .sort(Comparator.comparingDouble(bounds -> -bounds.lead));
        Set<Map<FlowField, Object>> keys = new LinkedHashSet<>();
        for (Bounds bounds : ranked) {
            if (keys.size() >= count && bounds.lead <= neededLead) {
                break;
            } else if (keys.size() == most) {
                return new Contenders(keys, false);
            }
            keys.add(bounds.key);
        }
        return new Contenders(keys, neededLead >= 0);
    }
}
