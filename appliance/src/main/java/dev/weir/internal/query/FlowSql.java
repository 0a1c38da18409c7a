package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Scaling;
import dev.weir.internal.store.Row;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The SQL over the flows of a selection that pass a filter. */
final class FlowSql {
    static final List<Measure> MEASURES = List.of(Measure.FLOWS, Measure.PACKETS, Measure.BYTES);

    /** DuckDB's refusal to subtract a flow's time from now(), or the other way round. */
    private static final String ZONED_DIFFERENCE =
            "Binder Error: .*'-\\((TIMESTAMP WITH TIME ZONE(, )?|TIMESTAMP_NS(, )?){2}\\)'.*";

    /**
     * The first lets a time in nanoseconds be compared with now(), which has a zone. The others keep the meaning of SQL
     * that users wrote for DuckDB 1.
     */
    private static final String OLDER_RULES = "SET GLOBAL old_implicit_casting = true;"
            + " SET GLOBAL lambda_syntax = 'ENABLE_SINGLE_ARROW';"
            + " SET GLOBAL regex_match_operator_semantics = 'full';"
            + " SET GLOBAL table_function_identifier_conversion = 'ENABLE_IMPLICIT_STRING';"
            + " SET GLOBAL legacy_disable_null_type = true; ";

    /** Of a collected flow, the probability with which another Weir admitted it; else that of its own meter. */
    static final String ADMITTED = "if(sampling_probability * sampling_rate / record_probability >= " + Scaling.CERTAIN
            + ", 1, sampling_probability * coalesce(sampling_rate / record_probability, 1))";

    private final Database database;
    private final Selection selection;
    private final FlowFilter filter;
    /** Exact records need a third of the sums, and only their whole numbers. */
    private final boolean exact;

    private final boolean hasConversations;
    private final boolean hasCollected;
    private @Nullable String matches;

    FlowSql(Database database, Selection selection, FlowFilter filter) throws IOException {
        this.filter = filter;
        this.database = database;
        this.selection = selection;
        hasCollected = selection.details.contains(Detail.EXPORTER);
        selection.sampling = samplingOfMatches();
        exact = selection.sampling.lowestProbability() == 1;
        hasConversations = selection.details.contains(Detail.BIFLOW);
    }

    /** A field that only one kind of flow has rules out the other kind. */
    private Sampling samplingOfMatches() throws IOException {
        Set<Detail> named = filter.neededDetails();
        if (!selection.sums.anyCollected || selection.sampling.lowestProbability() == 1) {
            return selection.sampling;
        }
        if (named.contains(Detail.EXPORTER)) {
            return hasCollected && filter.namesExporters() ? exporters().ofNamed() : selection.sampling.ofCollected();
        }
        return Collections.disjoint(named, Set.of(Detail.BIFLOW, Detail.NAMES, Detail.MACS))
                ? selection.sampling
                : selection.sampling.ofMetered();
    }

    private ExporterSamplings exporters() throws IOException {
        if (selection.exporters == null) {
            selection.exporters =
                    new ExporterSamplings(database, selection.table(columns(Set.of())), filter, selection.sampling);
        }
        return selection.exporters;
    }

    /** In place of no filter, a quick one that lets at least these keys pass, each with all its flows. */
    FlowSql among(List<FlowField> by, List<FlowKey> keys) throws IOException {
        boolean bySource = by.contains(FlowField.SRC_IP);
        if (keys.isEmpty() || !(bySource || by.contains(FlowField.DST_IP))) {
            return this;
        }
        List<Long> values = keys.stream()
                .map(key -> (bySource ? key.source() : key.destination()).low())
                .distinct()
                .toList();
        return new FlowSql(
                database, selection, FlowFilter.among(bySource ? FlowField.SRC_LOW : FlowField.DST_LOW, values));
    }

    private List<FlowField> columns(Set<Detail> named) {
        Set<Detail> details = filter.details();
        details.addAll(named);
        return selection.columns(details);
    }

    /** From here on a table of the {@link #records} stands for the files. */
    void readFrom(String table) {
        matches = table;
    }

    private String table(List<FlowField> columns) throws IOException {
        return matches == null ? selection.table(columns, filter) : matches;
    }

    Grouping grouping(GroupBy by) {
        return new Grouping(by, filter.namesProtocols());
    }

    private Directions directions(Set<Detail> named) throws IOException {
        List<FlowField> columns = columns(named);
        return new Directions(table(columns), columns, filter);
    }

    /** The records that pass. */
    String records(Set<Detail> named) throws IOException {
        if (matches != null) {
            return "FROM " + matches;
        }
        return hasConversations
                ? directions(named).records()
                : "SELECT * FROM " + table(columns(named)) + " WHERE " + filter.sql(Sender.CLIENT);
    }

    /** The rows to add up, of which each is one flow in its group. */
    String flows(Grouping grouping) throws IOException {
        return hasConversations ? directions(grouping.details()).toSum(grouping) : records(grouping.details());
    }

    boolean isExact() {
        return exact;
    }

    /** Two columns. */
    String sumAndVariance(Measure measure) {
        return exact ? measure.counted + ", 0" : "sum(" + measure.estimate + "), sum(" + variance(measure) + ")";
    }

    private String variance(Measure measure) {
        return hasCollected && measure != Measure.FLOWS
                ? "coalesce(" + measure.column() + "_variance, " + keptVariance(measure) + ")"
                : keptVariance(measure);
    }

    /** Horvitz and Thompson's for a rollup's sample of metered records. That of a count has the same form as before. */
    private String keptVariance(Measure measure) {
        String kept = "coalesce(record_probability, 1)";
        return !selection.hasRollups() || measure == Measure.FLOWS
                ? meteredVariance(measure)
                : meteredVariance(measure) + " / " + kept + " + (1 - " + kept + ") * pow(" + measure.estimate + ", 2)";
    }

    /** Another Weir sends estimates, of which nothing is certain. */
    private String counted(Measure measure) {
        return hasCollected && !exact && measure != Measure.FLOWS
                ? "sum(if(exporter IS NOT NULL AND " + ADMITTED + " < 1, 0, " + measure.column() + "))"
                : measure.counted;
    }

    private String meteredVariance(Measure measure) {
        if (!hasConversations) {
            return measure.variance;
        }
        return switch (measure) {
            case FLOWS -> "greatest(0, " + measure.variance + ")";
            case PACKETS -> measure.variance + " * pow(" + Directions.FIRST_PACKETS + ", 2)";
            case BYTES -> measure.variance;
        };
    }

    /**
     * Runs a user's own SQL, in which {@code flows} and {@code directions} are views. A column that it names is there
     * even if no window of the range has it.
     */
    <T> T custom(String sql, Database.RowReader<T> reader) throws IOException {
        Set<String> words =
                new HashSet<>(Arrays.asList(sql.toLowerCase(Locale.ROOT).split("\\W+", -1)));
        Set<Detail> named = Dimensions.detailsOf(Stream.of(FlowField.values())
                .filter(field -> words.contains(field.label()))
                .toList());
        String views = "CREATE OR REPLACE VIEW flows AS " + records(named);
        if (words.contains("directions")) {
            named.add(Detail.BIFLOW);
            views += "; CREATE OR REPLACE VIEW directions AS "
                    + directions(named).each();
        }
        database.query("SET GLOBAL TimeZone = 'UTC'; " + OLDER_RULES + views, ResultSet::next);
        try {
            return database.stream(sql, reader);
        } catch (Database.Failure e) {
            if (!String.valueOf(e.getMessage()).matches(ZONED_DIFFERENCE) || !SqlScript.isOneStatement(sql)) {
                throw e;
            }
            // Nothing has run yet. Other queries keep the zone, on which AT TIME ZONE depends.
            return database.stream("CREATE TEMP MACRO now() AS get_current_timestamp()::TIMESTAMP; " + sql, reader);
        }
    }

    List<Row> top(List<FlowField> by, Measure order, long limit) throws IOException {
        List<Row> rows = new ArrayList<>();
        groups(GroupBy.of(by), order, limit, rows::add);
        return rows;
    }

    /** Null if the sums are exact. */
    @Nullable
    ExporterSamplings exportersIfSampled() throws IOException {
        return hasCollected && !exact ? exporters() : null;
    }

    Sampling samplingOf(Map<FlowField, Object> key, @Nullable ExporterSamplings samplings) {
        return samplings == null ? selection.sampling : samplings.of(key.get(FlowField.EXPORTER));
    }

    Row total() throws IOException {
        return top(List.of(), Measure.BYTES, 1).get(0);
    }

    void groups(GroupBy by, Measure order, long limit, Queries.RowSink sink) throws IOException {
        groups(by, null, order, limit, sink);
    }

    /** The same in buckets of time, if there are any. */
    void groups(GroupBy by, @Nullable TimeRows buckets, Measure order, long limit, Queries.RowSink sink)
            throws IOException {
        Precision precision = selection.precision();
        PartialQueries.Sink withIntervals = (key, sums) -> sink.accept(precision.row(key, sums, sums.sampling()));
        partialGroups(by, buckets, order, limit, Set.of(), withIntervals);
    }

    /** Without intervals. If there are {@code wanted} keys, it leaves out most of the others. */
    void partialGroups(
            GroupBy by,
            @Nullable TimeRows buckets,
            Measure order,
            long limit,
            Set<Map<FlowField, Object>> wanted,
            PartialQueries.Sink sink)
            throws IOException {
        Grouping grouping = new Grouping(by, filter.namesProtocols());
        String from = "(" + flows(grouping) + ") WHERE " + grouping.condition() + grouping.andMayBeAmong(wanted);
        if (buckets != null) {
            read(buckets.sql(grouping, sumColumns(), from, isCollected(), order, limit), by, grouping, sink);
            return;
        }
        String keys = grouping.sql();
        String sql = "SELECT " + (keys.isEmpty() ? "" : keys + ", ") + sums() + " FROM " + from;
        if (!keys.isEmpty()) {
            sql += " GROUP BY " + keys + " ORDER BY " + rank(order) + " DESC, " + keys
                    + (limit < Long.MAX_VALUE ? " LIMIT " + limit : "");
        }
        read(sql, by, grouping, sink);
    }

    private void read(String sql, GroupBy by, Grouping grouping, PartialQueries.Sink sink) throws IOException {
        ExporterSamplings samplings = by.hasWhole(FlowField.EXPORTER) ? exportersIfSampled() : null;
        database.stream(sql, rows -> {
            while (rows.next()) {
                Map<FlowField, Object> key = grouping.key(rows);
                if (by.hasTime()) {
                    key.put(GroupBy.TIME.field(), Instant.ofEpochSecond(rows.getLong("start")));
                }
                sink.accept(key, partial(rows, grouping.width() + 1, samplingOf(key, samplings)));
            }
            return true;
        });
    }

    void list(Listing asked, Runnable onceBegun, Listing.Sink sink) throws IOException {
        Listing listing = asked.among(selection.details);
        database.stream(listing.sql(records(listing.details()), selection.details), rows -> {
            onceBegun.run();
            listing.read(rows, sink);
            return true;
        });
    }

    String isCollected() {
        return hasCollected ? "exporter IS NOT NULL" : "false";
    }

    /** The columns that {@link #partial} reads. */
    String sums() {
        return String.join(", ", sumColumns());
    }

    private List<String> sumColumns() {
        List<String> columns = new ArrayList<>();
        for (Measure measure : MEASURES) {
            columns.add(number(counted(measure)));
            if (!exact) {
                columns.add(number("sum(" + measure.estimate + ")"));
                columns.add(number("sum(" + variance(measure) + ")"));
            }
        }
        return columns;
    }

    String rank(Measure order) {
        return exact ? order.counted : "sum(" + order.estimate + ")";
    }

    /** The sum of no rows is null, which the driver would give as NaN. */
    private static String number(String sum) {
        return "coalesce(" + sum + ", 0)::DOUBLE";
    }

    PartialRow partial(ResultSet rows, int first, Sampling sampling) throws SQLException {
        PartialRow sums = new PartialRow(sampling);
        int column = first;
        for (Measure measure : MEASURES) {
            double counted = rows.getDouble(column);
            if (exact) {
                sums.set(measure, counted, counted, 0);
            } else {
                sums.set(measure, counted, rows.getDouble(column + 1), rows.getDouble(column + 2));
            }
            column += exact ? 1 : 3;
        }
        return sums;
    }
}
