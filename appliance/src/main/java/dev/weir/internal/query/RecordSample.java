package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;

/**
 * A priority sample of records, after Duffield, Lund and Thorup. A record's size is its largest share of all bytes,
 * packets or flows, and its priority is that over a random number up to 1. The first priority that is left out is the
 * threshold z. A record that is kept then counts as if it had been kept with probability min(1, size / z), which makes
 * every sum unbiased, also when a sample is sampled again. Records stay as they are but for their estimates, so every
 * filter means what it did.
 *
 * @param weights the most that a record which was left out can have had
 */
record RecordSample(long records, SampleWeights weights) {
    /**
     * Writes at most {@code most} records of a table as a Parquet file.
     *
     * @param columns those of the table, with the record's probability among them
     * @param sums of the windows that the table is from
     */
    static RecordSample write(
            Database database,
            String table,
            List<FlowField> columns,
            WindowSummary sums,
            int most,
            long seed,
            Path file)
            throws IOException {
        double flows = Math.max(1, sums.flows().estimate());
        double packets = (double) Math.max(1, sums.totals().packets());
        double bytes = (double) Math.max(1, sums.totals().bytes());
        String size = "greatest(greatest(1, estimated_flows) / " + flows + ", "
                + bothWays(FlowField.ESTIMATED_PACKETS, columns) + " / " + packets + ", "
                + bothWays(FlowField.ESTIMATED_BYTES, columns) + " / " + bytes + ")";
        String uniform = "(((hash(row_number() OVER () + " + (seed >>> 2) + ") >> 11) + 1) / pow(2, 53))";
        StringJoiner select = new StringJoiner(", ");
        for (FlowField column : columns) {
            select.add(thinned(column, sums.totals().collected() != null) + " AS " + column.label());
        }
        String sql = "CREATE TEMP TABLE ranked AS SELECT *, size / " + uniform + " AS priority FROM (SELECT *, " + size
                + " AS size FROM " + table + ") ORDER BY priority DESC LIMIT " + (most + 1) + ";"
                + "CREATE TEMP TABLE threshold AS SELECT if(count(*) > " + most
                + ", min(priority), 0) AS z FROM ranked;"
                + "CREATE TEMP TABLE sample AS SELECT *, if(size < z, size / z, 1) AS kept"
                + " FROM ranked, threshold WHERE priority > z;"
                + "COPY (SELECT " + select + " FROM sample ORDER BY first_seen, priority) TO "
                + Database.literal(file.toAbsolutePath().toString())
                + " (FORMAT parquet, COMPRESSION zstd, USE_TMP_FILE false,"
                + " KV_METADATA {format: 'weir-rollup-flows', version: '1'});"
                + "SELECT z, (SELECT count(*) FROM sample) FROM threshold";
        return database.query(sql, rows -> {
            rows.next();
            double z = rows.getDouble(1);
            return new RecordSample(rows.getLong(2), new SampleWeights(z * flows, z * packets, z * bytes, false));
        });
    }

    /** Those of a rollup's file. */
    static List<FlowField> columns(Set<Detail> details) {
        Set<FlowField> all = EnumSet.of(FlowField.RECORD_PROBABILITY);
        all.addAll(Fields.usedUpTo(FlowField.Use.STORED, details));
        return List.copyOf(all);
    }

    private static String bothWays(FlowField estimate, List<FlowField> columns) {
        return columns.contains(FlowField.REVERSE_PACKETS)
                ? "(" + estimate.label() + " + coalesce(" + Sender.SERVER.column(estimate) + ", 0))"
                : estimate.label();
    }

    /**
     * A collected record changes as in {@link dev.weir.internal.columns.Scaling#thin}. A metered one keeps the
     * probability of its meter, from which {@link FlowSql} works out its variance.
     */
    private static String thinned(FlowField column, boolean collected) {
        String own = column.label();
        return switch (column) {
            case ESTIMATED_FLOWS,
                    ESTIMATED_PACKETS,
                    ESTIMATED_BYTES,
                    ESTIMATED_REVERSE_PACKETS,
                    ESTIMATED_REVERSE_BYTES -> own + " / kept";
            case RECORD_PROBABILITY -> "if(kept < 1, coalesce(" + own + ", 1) * kept, " + own + ")";
            case SAMPLING_PROBABILITY -> collected ? own + " * kept" : own;
            case PACKETS_VARIANCE -> own + " / kept + (1 - kept) * pow(estimated_packets / kept, 2)";
            case BYTES_VARIANCE -> own + " / kept + (1 - kept) * pow(estimated_bytes / kept, 2)";
            default -> own;
        };
    }
}
