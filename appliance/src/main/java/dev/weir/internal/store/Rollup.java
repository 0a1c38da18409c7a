package dev.weir.internal.store;

import dev.weir.internal.SampleWeights;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/**
 * What only the summary of a rollup has. A rollup stands for windows of one hour or day that have been deleted. It is
 * read like a window, but its Parquet file has only a sample of their records.
 *
 * @param from the start of the first window that it stands for
 * @param to the end of the last
 * @param records how many those windows had
 * @param weights the most that a record which was left out can have had; all 0 if none was
 * @param stretches the time that those windows vouched for
 * @param replaces their numbers, by which a reader skips those that are still on disk
 */
public record Rollup(
        Instant from,
        Instant to,
        long records,
        SampleWeights weights,
        List<Stretch> stretches,
        List<Numbers> replaces) {

    /** Time without a gap, and how it ended. */
    public record Stretch(Instant from, Instant until, Totals.Ending ending) {}

    /** Some numbers of windows in a row. */
    public record Numbers(long first, long last) {}

    /** The most of each list, so that a summary stays short enough to read. */
    static final int MOST_ENTRIES = 1000;

    /** Whether any record was left out. */
    public boolean sampled() {
        return weights.flows() > 1;
    }

    boolean names(WindowId window) {
        for (Numbers run : replaces) {
            if (run.first <= window.number() && window.number() <= run.last) {
                return true;
            }
        }
        return false;
    }

    /** Of some windows and earlier rollups. */
    public static Rollup of(List<WindowSummary> parts, SampleWeights sampledNow) {
        Instant from = Instant.MAX;
        Instant to = Instant.MIN;
        long records = 0;
        SampleWeights weights = sampledNow;
        List<Stretch> stretches = new ArrayList<>();
        List<Numbers> earlier = new ArrayList<>();
        List<Numbers> added = new ArrayList<>();
        for (WindowSummary part : parts) {
            Rollup rolled = part.rollup();
            Instant start = rolled == null ? part.id().start() : rolled.from;
            Instant end = rolled == null ? part.id().end() : rolled.to;
            from = start.isBefore(from) ? start : from;
            to = end.isAfter(to) ? end : to;
            stretches.addAll(part.stretches());
            if (rolled == null) {
                records += part.records();
                added.add(new Numbers(part.id().number(), part.id().number()));
            } else {
                records += rolled.records;
                weights = weights.max(rolled.weights);
                earlier.addAll(rolled.replaces);
            }
        }
        // The earlier windows have gone, and are named only for the sake of mirrors.
        List<Numbers> runs = runs(earlier);
        added.addAll(runs.subList(Math.max(0, runs.size() - MOST_ENTRIES), runs.size()));
        return new Rollup(from, to, records, weights, joined(stretches), runs(added));
    }

    private static List<Numbers> runs(Collection<Numbers> numbers) {
        List<Numbers> runs = new ArrayList<>();
        for (Numbers next : numbers.stream()
                .sorted(Comparator.comparingLong(Numbers::first))
                .toList()) {
            Numbers last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
            if (last != null && next.first <= last.last + 1) {
                runs.set(runs.size() - 1, new Numbers(last.first, Math.max(last.last, next.last)));
            } else {
                runs.add(next);
            }
        }
        return runs;
    }

    /** Past the limit, the last gaps are forgotten. */
    private static List<Stretch> joined(List<Stretch> stretches) {
        stretches.sort(Comparator.comparing(Stretch::from));
        List<Stretch> joined = new ArrayList<>();
        for (Stretch next : stretches) {
            Stretch last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
            if (last == null || (next.from.isAfter(last.until) && joined.size() < MOST_ENTRIES)) {
                joined.add(next);
            } else if (!next.until.isBefore(last.until)) {
                joined.set(joined.size() - 1, new Stretch(last.from, next.until, next.ending));
            }
        }
        return joined;
    }
}
