package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.internal.store.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Splits a measure over time among its heaviest groups and the rest. */
final class Stacks {
    /** The eye cannot tell more colours apart. */
    private static final int LAYERS = 8;

    private final Database database;
    private final Selection selection;
    private final FlowSql sql;
    private final Measure measure;

    Stacks(Database database, Selection selection, FlowSql sql, Measure measure) {
        this.database = database;
        this.selection = selection;
        this.sql = sql;
        this.measure = measure;
    }

    /** {@code blank} has the buckets, and nothing in them. */
    Overview.Stack of(GroupBy by, Series blank) throws IOException {
        Grouping grouping = sql.grouping(by);
        List<String> hashes = new ArrayList<>();
        List<Row> heaviest = heaviest(grouping, hashes);
        List<Series> series = new ArrayList<>();
        for (int layer = 0; layer <= heaviest.size(); layer++) {
            series.add(blank.copy());
        }
        Row rest = spread(grouping, hashes, series);
        List<Overview.Layer> layers = new ArrayList<>();
        for (Row row : heaviest) {
            layers.add(layer(row, series.get(layers.size() + 1)));
        }
        return new Overview.Stack(layers, rest == null ? null : layer(rest, series.get(0)));
    }

    private Overview.Layer layer(Row row, Series series) {
        return new Overview.Layer(selection.shown(row), series.plot(measure, selection));
    }

    /** A key's hash finds its flows again, so that no stored value has to become SQL. */
    private List<Row> heaviest(Grouping grouping, List<String> hashes) throws IOException {
        String keys = grouping.sql();
        String query = "SELECT " + keys + ", hash(" + keys + ")::VARCHAR, " + sql.sums() + " FROM ("
                + sql.flows(grouping) + ") WHERE " + grouping.condition() + " GROUP BY " + keys + " ORDER BY "
                + sql.rank(measure) + " DESC, " + keys + " LIMIT " + LAYERS;
        return database.query(query, rows -> {
            List<Row> top = new ArrayList<>();
            while (rows.next()) {
                hashes.add(rows.getString(grouping.width() + 1));
                top.add(sql.row(grouping.key(rows), rows, grouping.width() + 2, selection.sampling));
            }
            return top;
        });
    }

    /** Fills the series, of which the first is the rest, and gives the sums of that if there is any. */
    private @Nullable Row spread(Grouping grouping, List<String> hashes, List<Series> series) throws IOException {
        long nanos = TimeUnit.SECONDS.toNanos(series.get(0).step);
        String layer = "coalesce(if(" + grouping.condition() + ", list_position([" + String.join(", ", hashes)
                + "]::UBIGINT[], hash(" + grouping.sql() + ")), 0), 0)";
        String end = measure == Measure.FLOWS ? "first_seen" : "last_seen";
        String collected = selection.details.contains(Detail.EXPORTER) ? "exporter IS NOT NULL" : "false";
        String query = "SELECT layer, grouping(head), head, tail, collected, sum(" + measure.estimate + "), sum("
                + sql.variance(measure) + "), " + sql.sums() + " FROM (SELECT *, " + layer + " AS layer, "
                + "epoch_ns(first_seen) // " + nanos + " AS head, epoch_ns(" + end + ") // " + nanos + " AS tail, "
                + collected + " AS collected FROM (" + sql.flows(grouping) + "))"
                + " GROUP BY GROUPING SETS ((layer, head, tail, collected), (layer))";
        List<Row> rest = database.query(query, rows -> {
            List<Row> sums = new ArrayList<>();
            while (rows.next()) {
                if (rows.getInt(2) == 0) {
                    series.get(rows.getInt(1))
                            .spread(
                                    rows.getLong(3),
                                    rows.getLong(4),
                                    rows.getDouble(6),
                                    rows.getDouble(7),
                                    rows.getBoolean(5));
                } else if (rows.getInt(1) == 0) {
                    sums.add(sql.row(Map.of(), rows, 8, selection.sampling));
                }
            }
            return sums;
        });
        return rest.isEmpty() ? null : rest.get(0);
    }
}
