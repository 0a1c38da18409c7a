package dev.weir.internal.query;

import dev.weir.internal.SampleWeights;
import dev.weir.internal.columns.Scaling;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How each exporter's flows were sampled, so that a sum over some exporters is not widened by the rates of others. Any
 * other sum is: a host that only one exporter reports may also have passed another, unseen.
 */
final class ExporterSamplings {
    private final Map<String, Sampling> byExporter = new HashMap<>();
    private final Sampling all;
    private @Nullable Sampling named;

    /** Weir samples the records of all exporters alike, and may have left no trace in those of one. */
    private Sampling ofRecords = Sampling.NONE;

    /** The weights are those of {@link CollectedSums}. */
    ExporterSamplings(Database database, String table, FlowFilter filter, Sampling all) throws IOException {
        this.all = all;
        String others = "(record_probability / sampling_probability - 1)";
        String sql = "SELECT exporter, " + filter.exporterSql() + ", min(sampling_probability / record_probability),"
                + " max(1 / " + FlowSql.ADMITTED + " - 1), max" + others + ", max(" + others
                + " * greatest(first_packet_bytes, " + Scaling.USUAL_LARGEST_PACKET + ")), max(sampling_rate) > 1,"
                + " min(record_probability), max((1 - record_probability) * estimated_packets),"
                + " max((1 - record_probability) * estimated_bytes) FROM " + table
                + " WHERE exporter IS NOT NULL GROUP BY exporter";
        database.query(sql, rows -> {
            while (rows.next()) {
                add(rows);
            }
            return true;
        });
        if (ofRecords.equals(Sampling.NONE) && byExporter.values().stream().allMatch(Sampling.NONE::equals)) {
            ofRecords = all.ofCollected();
        }
        ofRecords = ofRecords.or(all.ofRollups());
    }

    private void add(ResultSet row) throws SQLException {
        Sampling own = new Sampling(
                1,
                row.getDouble(3),
                new SampleWeights(row.getDouble(4), row.getDouble(5), row.getDouble(6), row.getBoolean(7)));
        byExporter.put(row.getString(1), own);
        if (row.getBoolean(2)) {
            named = named == null ? own : named.or(own);
        }
        double kept = row.getDouble(8);
        ofRecords = ofRecords.or(
                new Sampling(1, kept, new SampleWeights(1 / kept - 1, row.getDouble(9), row.getDouble(10), false)));
    }

    /** Of one exporter, or with null of the metered flows. */
    Sampling of(@Nullable Object exporter) {
        return exporter == null
                ? all.ofMetered()
                : byExporter.getOrDefault(exporter, all).or(ofRecords);
    }

    /** Of those that the filter names. One without a record may have been sampling at any rate. */
    Sampling ofNamed() {
        return named == null ? all.ofCollected() : named.or(ofRecords);
    }
}
