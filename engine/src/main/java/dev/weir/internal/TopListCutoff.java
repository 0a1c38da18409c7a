package dev.weir.internal;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Where a top list is cut: after some entries, but not before the last that has a 4,000th of all bytes. A key then
 * loses at most that share in any sum of lists, which is 2.5% of a key that has 1%.
 */
public record TopListCutoff(int entries, long allBytes) {
    public static final int SHARES = 4000;

    public double leastBytes() {
        return entries == 0 ? Double.POSITIVE_INFINITY : Math.max(1, (double) allBytes / SHARES);
    }

    /** How many of some items, in any order, stay. */
    public <T> int count(List<T> items, ToDoubleFunction<T> bytes) {
        int notable = 0;
        for (T item : items) {
            notable += bytes.applyAsDouble(item) >= leastBytes() ? 1 : 0;
        }
        return Math.min(items.size(), Math.max(entries, Math.min(notable, SHARES)));
    }
}
