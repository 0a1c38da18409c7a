package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Splits a measure over time among its heaviest groups, or some given ones, and the rest. */
final class Stacks {
    /** The eye cannot tell more colours apart. */
    static final int LAYERS = 8;

    /** The SQL for some keys also finds other combinations of their values. */
    private static final int MOST_FOUND = 1000;

    private final class Layer {
        final Series series = blank.copy();
        final PartialRow sums = PartialRow.zero();

        PartialOverview.Group group(Map<FlowField, Object> key) {
            return new PartialOverview.Group(key, null, sums, series.plot(measure, selection));
        }
    }

    private final Selection selection;
    private final Measure measure;
    private final Series blank;
    private final Map<Map<FlowField, Object>, Layer> layers = new LinkedHashMap<>();
    private @Nullable Layer rest;

    /** {@code blank} has the buckets, and nothing in them. The layers are there once the SQL has run. */
    Stacks(
            OverviewSql overview,
            Selection selection,
            OverviewRequest request,
            PartialOverview.Rows wanted,
            Series blank)
            throws IOException {
        this.selection = selection;
        this.blank = blank;
        measure = request.order();
        FlowSql sql = overview.sql;
        Grouping grouping = sql.grouping(request.by());
        overview.scan.ask(query(sql, grouping, wanted), rows -> {
            while (rows.next()) {
                int at = grouping.width();
                Map<FlowField, Object> key = rows.getObject(at + 1) == null ? null : grouping.key(rows);
                Layer layer = layer(
                        key != null && (wanted.keys().isEmpty() || wanted.keys().contains(key)) ? key : null);
                if (rows.getBoolean(at + 2)) {
                    layer.sums.add(sql.partial(rows, at + 8, selection.sampling));
                } else {
                    layer.series.spread(
                            rows.getLong(at + 3),
                            rows.getLong(at + 4),
                            rows.getDouble(at + 6),
                            rows.getDouble(at + 7),
                            rows.getBoolean(at + 5));
                }
            }
            return true;
        });
    }

    /** A key's hash finds its flows again. The rows are each layer's sums, and its sums by first and last bucket. */
    private String query(FlowSql sql, Grouping grouping, PartialOverview.Rows wanted) throws IOException {
        String keys = grouping.sql();
        String flows = "(" + sql.flows(grouping) + ")";
        String heaviest = "SELECT *, row_number() OVER () AS layer FROM (SELECT " + keys + ", hash(" + keys
                + ") AS key_hash FROM " + flows + " WHERE " + grouping.condition()
                + grouping.andMayBeAmong(wanted.keys()) + " GROUP BY " + keys + " ORDER BY " + sql.rank(measure)
                + " DESC, " + keys + " LIMIT " + (wanted.keys().isEmpty() ? wanted.limit() : MOST_FOUND) + ")";
        String placed = "SELECT *, hash(" + keys + ") AS key_hash, " + grouping.condition() + " AS has_key, "
                + blank.bucketOf("first_seen") + " AS head, "
                + blank.bucketOf(measure == Measure.FLOWS ? "first_seen" : "last_seen") + " AS tail, "
                + sql.isCollected() + " AS collected FROM " + flows;
        String cells = "SELECT layer, grouping(head) = 1, head, tail, collected, "
                + sql.sumAndVariance(measure) + ", " + sql.sums() + " FROM (" + placed + ")"
                + " LEFT JOIN (SELECT key_hash, layer, true AS has_key FROM heaviest) USING (key_hash, has_key)"
                + " GROUP BY GROUPING SETS ((layer, head, tail, collected), (layer))";
        return "WITH heaviest AS MATERIALIZED (" + heaviest + ") SELECT heaviest.* EXCLUDE (key_hash, layer), cells.*"
                + " FROM (" + cells + ") cells LEFT JOIN heaviest ON cells.layer = heaviest.layer ORDER BY cells.layer";
    }

    private Layer layer(@Nullable Map<FlowField, Object> key) {
        if (key != null) {
            return layers.computeIfAbsent(key, first -> new Layer());
        }
        rest = rest == null ? new Layer() : rest;
        return rest;
    }

    List<PartialOverview.Group> layers() {
        return layers.entrySet().stream()
                .map(layer -> layer.getValue().group(layer.getKey()))
                .toList();
    }

    PartialOverview.@Nullable Group rest() {
        return rest == null ? null : rest.group(Map.of());
    }
}
