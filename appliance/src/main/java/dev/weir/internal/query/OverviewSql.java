package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** The questions of an overview to the records. What they give is filled in by {@link #run}. */
final class OverviewSql {
    private static final Grouping ONE_GROUP = new Grouping(List.of(), true);

    final FlowSql sql;
    final OneScan scan = new OneScan();

    private final Database database;
    private final Selection selection;
    private final Measure order;
    private final String records;
    private final boolean unfiltered;

    OverviewSql(Database database, Selection selection, FlowFilter filter, OverviewRequest request) throws IOException {
        this.database = database;
        this.selection = selection;
        order = request.order();
        unfiltered = filter.takesAll();
        sql = new FlowSql(database, selection, filter);
        records = sql.records(sql.grouping(request.by()).details());
        sql.readFrom(OneScan.MATCHES);
    }

    void run(long mostKept) throws IOException {
        scan.run(database, records, unfiltered ? selection.records : 0, selection.records, mostKept);
    }

    /** Gets one row. */
    List<PartialOverview.Group> total() throws IOException {
        List<PartialOverview.Group> total = new ArrayList<>();
        scan.ask("SELECT " + sql.sums() + " FROM (" + sql.flows(ONE_GROUP) + ")", rows -> {
            rows.next();
            return total.add(new PartialOverview.Group(Map.of(), null, sql.partial(rows, 1, selection.sampling), null));
        });
        return total;
    }

    /** The heaviest groups, or at least those with the wanted keys. */
    List<PartialOverview.Group> list(OverviewList list, Grouping grouping, PartialOverview.Rows wanted)
            throws IOException {
        boolean ofExporters = list.detail == Detail.EXPORTER;
        if (list.detail != null && !ofExporters) {
            return ofEnds(list, wanted);
        }
        // An interface's name may come late, or change.
        FlowField named = list.nameField();
        String name = named == null ? "NULL::VARCHAR" : "arg_max(" + named.label() + ", last_seen)";
        String condition = !ofExporters
                ? grouping.condition()
                : "exporter IS NOT NULL"
                        + (named == null ? "" : " AND " + list.fields.get(1).label() + " <> 0");
        String query = "SELECT " + grouping.sql() + ", " + name + ", " + sql.sums() + " FROM (" + sql.flows(grouping)
                + ") WHERE " + condition + grouping.andMayBeAmong(wanted.keys()) + ranked(grouping.sql(), wanted);
        ExporterSamplings samplings = ofExporters ? sql.exportersIfSampled() : null;
        List<PartialOverview.Group> groups = new ArrayList<>();
        scan.ask(query, rows -> {
            while (rows.next()) {
                Map<FlowField, Object> key = grouping.key(rows);
                PartialRow sums = sql.partial(rows, grouping.width() + 2, sql.samplingOf(key, samplings));
                groups.add(new PartialOverview.Group(key, rows.getString(grouping.width() + 1), sums, null));
            }
            return true;
        });
        return groups;
    }

    private String ranked(String keys, PartialOverview.Rows wanted) {
        return " GROUP BY " + keys + " ORDER BY " + sql.rank(order) + " DESC, " + keys
                + (wanted.keys().isEmpty() ? " LIMIT " + wanted.limit() : "");
    }

    private List<PartialOverview.Group> ofEnds(OverviewList list, PartialOverview.Rows wanted) throws IOException {
        FlowField field = list.fields.get(0);
        String source = field.label();
        String entries = list == OverviewList.NAMES
                ? FlowFilter.BEST_NAME
                : "unnest([" + source + ", nullif(" + source.replace("src_", "dst_") + ", " + source + ")])";
        String names = list == OverviewList.ASES ? "unnest([src_as_name, dst_as_name])" : "NULL::VARCHAR";
        StringJoiner among = new StringJoiner(", ", "entry::VARCHAR IN (", ")").setEmptyValue("entry IS NOT NULL");
        wanted.keys().forEach(key -> among.add(Conditions.text(String.valueOf(key.get(field)))));
        String query = "SELECT entry, min(as_name), " + sql.sums() + " FROM (SELECT *, " + entries + " AS entry, "
                + names + " AS as_name FROM (" + sql.flows(ONE_GROUP) + ")) WHERE " + among + ranked("entry", wanted);
        List<PartialOverview.Group> groups = new ArrayList<>();
        scan.ask(query, rows -> {
            while (rows.next()) {
                PartialRow sums = sql.partial(rows, 3, selection.sampling);
                groups.add(new PartialOverview.Group(Map.of(field, rows.getObject(1)), rows.getString(2), sums, null));
            }
            return true;
        });
        return groups;
    }

    /**
     * A record whose size is a power of two was lifted into its bin by its first packet, as in the summarizer. What a
     * record adds to a bin, y, has the variance y (y - 1).
     */
    List<Summary.SizeBin> histogram() throws IOException {
        boolean collected = selection.details.contains(Detail.EXPORTER);
        String weight = collected || selection.hasRollups() ? "1 / coalesce(record_probability, 1)" : "1::DOUBLE";
        String admitted = sql.isExact() ? "1" : collected ? FlowSql.ADMITTED : "sampling_probability";
        String query = "SELECT floor(log2(residual_packets))::INTEGER AS bin, sum(own), sum(own * (own - 1)),"
                + " sum(weight - own), sum((weight - own) * (weight - own - 1)) FROM (SELECT residual_packets, "
                + weight + " AS weight, weight / if(bit_count(residual_packets) = 1, "
                + admitted + ", 1) AS own FROM (" + sql.flows(ONE_GROUP)
                + ") WHERE packets > 0) GROUP BY bin";
        List<Summary.SizeBin> bins = new ArrayList<>();
        scan.ask(query, rows -> {
            double[] sums = new double[Long.SIZE];
            double[] variances = new double[Long.SIZE];
            int last = 0;
            while (rows.next()) {
                int bin = rows.getInt(1);
                last = Math.max(last, bin);
                sums[bin] += rows.getDouble(2);
                variances[bin] += rows.getDouble(3);
                if (bin > 0) {
                    sums[bin - 1] += rows.getDouble(4);
                    variances[bin - 1] += rows.getDouble(5);
                }
            }
            for (int bin = 0; bin <= last; bin++) {
                bins.add(Histogram.bin(bin, selection.sampling.interval(Measure.FLOWS, sums[bin], variances[bin], 1)));
            }
            return true;
        });
        return bins;
    }

    /** Spreads each flow evenly over the buckets that it lasted for. */
    void spread(Series packets, Series bytes, Series newFlows) throws IOException {
        String sums = FlowSql.MEASURES.stream().map(sql::sumAndVariance).collect(Collectors.joining(", "));
        String query = "SELECT " + packets.bucketOf("first_seen") + ", " + packets.bucketOf("last_seen") + ", "
                + newFlows.bucketOf("first_seen") + ", " + sums + ", " + sql.isCollected() + " FROM ("
                + sql.flows(ONE_GROUP) + ") GROUP BY ALL";
        scan.ask(query, rows -> {
            while (rows.next()) {
                long first = rows.getLong(1);
                long last = rows.getLong(2);
                newFlows.add(rows.getLong(3), rows.getDouble(4), rows.getDouble(5));
                packets.spread(first, last, rows.getDouble(6), rows.getDouble(7), rows.getBoolean(10));
                bytes.spread(first, last, rows.getDouble(8), rows.getDouble(9), rows.getBoolean(10));
            }
            return true;
        });
    }
}
