package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.Tops;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The unfiltered lists by bytes of some windows, each from the source that knows best. Only the windows' own lists know
 * of missed packets. Only the records know of every small sum.
 */
final class Rankings {
    /** Grouping this many records four ways takes about a quarter of a second. */
    private static final long QUICK_RECORDS = 200_000;

    private static final int QUICK_FILES = 200;

    /** Scanning this many for a few keys takes about a second. */
    private static final long SCANNED_RECORDS = 20_000_000;

    private static final int SCANNED_FILES = 1500;
    private static final int FEW_KEYS = 500;

    private final Selection selection;
    private final Queries.Engine engine;
    private @Nullable Candidates lists;
    private boolean merged;

    Rankings(Selection selection, Queries.Engine engine) {
        this.selection = selection;
        this.engine = engine;
    }

    /** Whether a list so far is only a sum of the windows' lists. */
    boolean anyMerged() {
        return merged;
    }

    /** A list in the time that a page can wait. */
    List<Row> quickly(int kind, int count) throws IOException {
        if (!selection.countsMissed) {
            if (selection.sums.packets == 0 && selection.records == 0) {
                return List.of();
            }
            if (canRead(QUICK_RECORDS, QUICK_FILES)) {
                return sql().top(Tops.KEYS.get(kind), Measure.BYTES, count);
            }
            if (selection.sampling.meteredProbability() == 1 && canRead(SCANNED_RECORDS, SCANNED_FILES)) {
                return exactly(kind, count);
            }
        }
        merged = true;
        return lists().rows(kind, count);
    }

    /** Whether the records know best, and can be grouped in a moment or, with patience, in some seconds. */
    boolean canScan(boolean patiently) throws IOException {
        return !selection.countsMissed
                && selection.records > 0
                && (canRead(QUICK_RECORDS, QUICK_FILES)
                        || (patiently
                                && selection.sampling.meteredProbability() == 1
                                && canRead(SCANNED_RECORDS, SCANNED_FILES)));
    }

    /** All that the windows' lists have. */
    List<Row> listed(int kind) {
        merged = true;
        return lists().rows(kind, Long.MAX_VALUE);
    }

    private boolean canRead(long mostRecords, int mostFiles) throws IOException {
        return selection.records <= mostRecords && selection.fileCount() <= mostFiles && selection.hasAllFlows();
    }

    /** The lists say which keys can be among the first, and the records are read only for those, if at all. */
    private List<Row> exactly(int kind, int count) throws IOException {
        List<Row> first = lists().rows(kind, count);
        double needed = first.size() < count
                ? 0
                : first.stream().mapToDouble(row -> row.bytes().low()).min().orElse(0);
        double unlisted = lists().unlistedBytes(kind);
        if (unlisted == 0) {
            return first;
        }
        var contenders = lists().lists().get(kind).entries().stream()
                .filter(entry -> entry.sums().get(TopList.BYTES).atMost() >= needed)
                .toList();
        List<FlowField> by = Tops.KEYS.get(kind);
        if (unlisted >= needed || contenders.size() > FEW_KEYS) {
            return sql().top(by, Measure.BYTES, count);
        }
        // A window's list can lack a second, small flow of a key that it has.
        if (!by.equals(Tops.FLOW)
                && contenders.stream()
                        .flatMap(entry -> entry.sums().stream())
                        .allMatch(sum -> sum.low() == sum.atMost())) {
            return first;
        }
        return sql().among(by, contenders.stream().map(TopList.Entry::key).toList())
                .top(by, Measure.BYTES, count);
    }

    /** A list of any length in a range with missed packets. What the windows' lists lack comes from the records. */
    List<Row> inFlood(int kind, long count) throws IOException {
        List<Row> rows = lists().rows(kind, count);
        double unlisted = lists().unlistedBytes(kind);
        if (rows.size() < count && unlisted > 0 && selection.hasAllFlows()) {
            Set<Map<FlowField, Object>> listed = rows.stream().map(Row::key).collect(Collectors.toSet());
            sql().top(Tops.KEYS.get(kind), Measure.BYTES, count + rows.size()).stream()
                    .filter(row -> !listed.contains(row.key()))
                    .limit(count - rows.size())
                    .forEach(row -> rows.add(new Row(
                            row.key(), row.flows(), atLeast(row.packets(), unlisted), atLeast(row.bytes(), unlisted))));
            rows.sort(Comparator.comparingDouble(row -> -row.bytes().estimate()));
        }
        return rows;
    }

    /** The estimate for sums would put a key of one packet among those that are really large. */
    private static Estimate atLeast(Estimate sum, double most) {
        double low = Math.min(sum.low(), most);
        return new Estimate(low, low, Math.min(sum.high(), most));
    }

    double unlistedBytes(int kind) {
        return lists().unlistedBytes(kind);
    }

    private Candidates lists() {
        if (lists == null) {
            lists = selection.lists();
        }
        return lists;
    }

    private FlowSql sql() throws IOException {
        return new FlowSql(engine.get(), selection, FlowFilter.ALL);
    }
}
