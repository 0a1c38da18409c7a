package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.estimate.Summary;
import dev.weir.internal.store.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes one store's part of an overview: from the summaries where they are enough, and else in one scan. */
final class Overviews {
    /** About 300 MB. What does not fit into the page's memory goes to the scratch folder meanwhile. */
    static final long MOST_KEPT = 3_000_000;

    /** No summary has the further lists, and grouping this many records four ways takes a few seconds. */
    private static final long MOST_RECORDS = 5_000_000;

    /** Exporters and their interfaces are few, which makes grouping quicker. */
    private static final long MOST_RECORDS_BY_EXPORTER = 30_000_000;

    private static final int MOST_FILES = 1500;

    private final Selection selection;
    private final Queries.Engine engine;
    private final FlowFilter filter;
    private final OverviewRequest request;
    private final PartialOverview.Wanted wanted;
    private final Rankings rankings;
    private final boolean fromSummaries;
    private final Map<OverviewList, PartialOverview.Sums> lists = new EnumMap<>(OverviewList.class);
    private final Map<OverviewList, List<PartialOverview.Group>> scanned = new EnumMap<>(OverviewList.class);
    private final List<String> leftOut = new ArrayList<>();
    private @Nullable OverviewSql sql;
    private @Nullable Stacks stacks;

    Overviews(
            Selection selection,
            Queries.Engine engine,
            FlowFilter filter,
            OverviewRequest request,
            PartialOverview.Wanted wanted) {
        this.selection = selection;
        this.engine = engine;
        this.filter = filter;
        this.request = request;
        this.wanted = wanted;
        rankings = new Rankings(selection, engine);
        fromSummaries = filter.takesAll() && request.order() == Measure.BYTES;
    }

    PartialOverview of(OverviewParts parts, long mostKept) throws IOException {
        for (Map.Entry<OverviewList, PartialOverview.Rows> list : wanted.lists().entrySet()) {
            ask(list.getKey(), list.getValue(), parts);
        }
        List<PartialOverview.Group> total = null;
        List<Summary.SizeBin> sizes = parts.histogram.bins();
        if (wanted.withFigures() && !filter.takesAll()) {
            total = sql().total();
            sizes = sql().histogram();
            sql().spread(parts.packets, parts.bytes, parts.flows);
        }
        if (sql != null) {
            sql.run(mostKept);
        }
        if (stacks != null) {
            scanned.put(OverviewList.LAYERS, stacks.layers());
        }
        scanned.forEach((list, groups) -> lists.put(list, ofRecords(groups, rowsOf(list))));
        Overview.LeftOut.Cause cause =
                selection.lacksFiles() ? Overview.LeftOut.Cause.ONLY_SUMMARIES : Overview.LeftOut.Cause.LONG_RANGE;
        return new PartialOverview(
                selection.coverage(!fromSummaries || lists.containsKey(OverviewList.LAYERS)),
                parts.extent,
                lists,
                rankings.anyMerged() && parts.windows.size() > 1,
                leftOut.isEmpty() ? null : new Overview.LeftOut(leftOut, cause),
                wanted.withFigures() ? figures(parts, total, sizes) : null);
    }

    private PartialOverview.Rows rowsOf(OverviewList list) {
        return Objects.requireNonNull(wanted.lists().get(list));
    }

    private void ask(OverviewList list, PartialOverview.Rows rows, OverviewParts parts) throws IOException {
        int kind = OverviewList.MAIN.indexOf(list);
        if (list.detail != null && !selection.details.contains(list.detail)) {
            return;
        }
        boolean isIdle = selection.sums.packets == 0 && selection.records == 0;
        if (list.detail != null && fromSummaries && isTooLongFor(list)) {
            leftOut.add(list.label());
        } else if (list == OverviewList.LAYERS && wanted.withFigures()) {
            stacks = new Stacks(sql(), selection, request, rows, parts.layer);
        } else if (kind >= 0 && fromSummaries && (wanted.effort() == PartialOverview.Effort.OWN_LIST || isIdle)) {
            lists.put(list, bounded(rankings.quickly(kind, rows.limit()), 0));
        } else if (kind >= 0
                && fromSummaries
                && !rankings.canScan(wanted.effort() == PartialOverview.Effort.THOROUGH)) {
            lists.put(list, ofWindowLists(kind, rows));
        } else {
            Grouping grouping =
                    list.detail == null ? sql().sql.grouping(list.key(request)) : new Grouping(list.fields, true);
            scanned.put(list, sql().list(list, grouping, rows));
        }
    }

    /** It matters only if the other lists come from summaries, as all the records are else read anyway. */
    private boolean isTooLongFor(OverviewList list) {
        return selection.lacksFiles()
                || selection.fileCount() > MOST_FILES
                || selection.records > (list.detail == Detail.EXPORTER ? MOST_RECORDS_BY_EXPORTER : MOST_RECORDS);
    }

    private PartialOverview.Sums ofRecords(List<PartialOverview.Group> groups, PartialOverview.Rows rows) {
        if (!rows.keys().isEmpty()) {
            List<PartialOverview.Group> asked = groups.stream()
                    .filter(group -> rows.keys().contains(group.key()))
                    .toList();
            return new PartialOverview.Sums(asked, 0, selection.precision());
        }
        double unlisted = groups.size() < rows.limit()
                ? 0
                : groups.get(groups.size() - 1).sums().estimate(request.order());
        return new PartialOverview.Sums(groups, unlisted, selection.precision());
    }

    private PartialOverview.Sums ofWindowLists(int kind, PartialOverview.Rows rows) {
        List<Row> taken = new ArrayList<>();
        double unlisted = rankings.unlistedBytes(kind);
        for (Row row : rankings.listed(kind)) {
            if (rows.keys().isEmpty()
                    ? taken.size() < rows.limit()
                    : rows.keys().contains(row.key())) {
                taken.add(row);
            } else if (rows.keys().isEmpty()) {
                unlisted = Math.max(unlisted, row.bytes().high());
            }
        }
        return bounded(taken, unlisted);
    }

    private PartialOverview.Sums bounded(List<Row> rows, double unlisted) {
        List<PartialOverview.Group> groups = new ArrayList<>();
        for (Row row : rows) {
            PartialRow sums = PartialRow.zero();
            sums.setBounded(Measure.FLOWS, row.flows());
            sums.setBounded(Measure.PACKETS, row.packets());
            sums.setBounded(Measure.BYTES, row.bytes());
            groups.add(new PartialOverview.Group(row.key(), null, sums, null));
        }
        return new PartialOverview.Sums(groups, unlisted, selection.precision().unpadded());
    }

    /** @param matched the total of the flows that pass the filter, or null if there is none */
    private PartialOverview.Figures figures(
            OverviewParts parts, @Nullable List<PartialOverview.Group> matched, List<Summary.SizeBin> sizes) {
        Precision precision = selection.precision();
        Row total = matched == null
                ? selection.shown(selection.total())
                : precision.finish(
                        GroupBy.of(List.of()), Map.of(), matched.get(0).sums());
        PartialOverview.Sums sums = matched == null
                ? new PartialOverview.Sums(
                        List.of(new PartialOverview.Group(Map.of(), null, PartialQueries.total(selection), null)),
                        0,
                        precision.unpadded())
                : new PartialOverview.Sums(matched, 0, precision);
        return new PartialOverview.Figures(
                total,
                sums,
                parts.packets.plot(Measure.PACKETS, selection),
                parts.bytes.plot(Measure.BYTES, selection),
                parts.flows.plot(Measure.FLOWS, selection),
                selection.shown().sizes(sizes, total.flows()),
                parts.surges,
                stacks == null ? null : stacks.rest());
    }

    private OverviewSql sql() throws IOException {
        if (sql == null) {
            sql = new OverviewSql(engine.get(), selection, filter, request);
        }
        return sql;
    }
}
