package dev.weir.cli.query;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.Estimate;
import dev.weir.cli.io.Output;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FleetCoverage;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.ResultForms;
import dev.weir.internal.store.Row;
import dev.weir.internal.text.BoundedFigures;
import dev.weir.internal.text.CsvOutput;
import dev.weir.internal.text.ExportLoss;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Records;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Prints the sums of a query. CSV and JSON are written as the rows come. */
abstract class QueryResult implements Queries.RowSink {
    private static final int GAPS_SHOWN = 5;

    abstract void end(Coverage coverage) throws IOException;

    static QueryResult of(GroupBy by, Measure order, QueryCommand.Format format, Output out) throws IOException {
        return switch (format) {
            case TEXT -> new AsText(by, order, out);
            case CSV -> new AsCsv(by, out);
            case JSON -> new AsJson(by, out);
        };
    }

    static void print(Queries.Total total, QueryCommand.Format format, Output out) throws IOException {
        if (format == QueryCommand.Format.JSON) {
            Json.writeObject(out, json -> {
                Json.estimate(json, "packets", total.packets());
                Json.estimate(json, "bytes", total.bytes());
                Json.estimate(json, "flows", total.flows());
                json.writeFieldName("coverage");
                Records.write(json, total.coverage());
            });
        } else {
            QueryResult result = of(GroupBy.of(List.of()), Measure.BYTES, format, out);
            result.accept(new Row(Map.of(), total.flows(), total.packets(), total.bytes()));
            result.end(total.coverage());
        }
    }

    static String heading(Coverage coverage) {
        FleetCoverage fleet = coverage.fleet();
        if (fleet == null) {
            return precision(coverage, unread(coverage)) + gaps(coverage);
        }
        return FleetHeading.members(fleet)
                + (coverage.windows() == 0
                                && !fleet.ruledOut().isEmpty()
                                && coverage.warnings().isEmpty()
                        ? "No flow matches.\n"
                        : precision(coverage, ""))
                + (coverage.windows() == 0 ? "" : FleetHeading.probes(fleet, coverage));
    }

    static String unread(Coverage coverage) {
        return coverage.warnings().isEmpty() ? "" : "Incomplete: some windows could not be read, and are left out.\n";
    }

    private static String precision(Coverage coverage, String unread) {
        if (coverage.from() == null || coverage.to() == null) {
            return coverage.warnings().isEmpty()
                    ? "Nothing is stored for this range.\n"
                    : "No window of this range could be read.\n";
        }
        StringBuilder text = new StringBuilder(second(coverage.from()) + " to " + second(coverage.to()) + ", "
                + Text.count(coverage.windows()) + (coverage.windows() == 1 ? " window" : " windows")
                + (coverage.open() ? " (still filling)\n" : "\n"));
        text.append(unread);
        Coverage.Rollups rollups = coverage.rollups();
        if (rollups != null) {
            text.append(rollups.text() + "\n");
        }
        Coverage.Collected collected = coverage.collected();
        if (rollups != null && rollups.keptRecords() < rollups.records() && collected == null) {
            text.append(
                    coverage.exact() ? "Exact: every packet is in these totals.\n" : "Estimates with 95% intervals.\n");
        } else if (collected != null) {
            text.append(ofCollected(coverage, collected));
        } else if (coverage.exact()) {
            text.append("Exact: every packet was counted in its flow.\n");
        } else if (coverage.lowestSamplingProbability() < 1) {
            text.append("Estimates with 95% intervals: the admission probability went as low as "
                    + Text.probability(coverage.lowestSamplingProbability()) + ".\n");
        } else if (coverage.droppedFrames() > 0 || coverage.lostRecords() > 0) {
            text.append("Not exact. The intervals allow for what is missing.\n");
        }
        if (coverage.droppedFrames() > 0) {
            text.append("The kernel dropped " + Text.count(coverage.droppedFrames()) + " frames before the meter.\n");
        }
        if (coverage.lostRecords() > 0) {
            text.append(Text.count(coverage.lostRecords()) + " records could not be stored.\n");
        }
        return text.toString();
    }

    static String gaps(Coverage coverage) {
        StringBuilder text = new StringBuilder();
        for (Coverage.Gap gap :
                coverage.gaps().subList(0, Math.min(GAPS_SHOWN, coverage.gaps().size()))) {
            double seconds = (double) Duration.between(gap.from(), gap.to()).toMillis() / 1000;
            text.append("Gap of " + Text.duration(seconds) + " from " + second(gap.from()) + ": " + why(gap) + ".\n");
        }
        int more = coverage.gaps().size() - GAPS_SHOWN;
        return text + (more > 0 ? "And " + more + " more gaps.\n" : "");
    }

    private static String ofCollected(Coverage coverage, Coverage.Collected collected) {
        StringBuilder text = new StringBuilder();
        if (coverage.exact()) {
            text.append("Exact: nothing was sampled, and nothing is known to be lost.\n");
        } else if (coverage.lowestSamplingProbability() < 1) {
            text.append("Estimates with 95% intervals: some traffic was sampled, down to 1 in "
                    + Text.significant(1 / coverage.lowestSamplingProbability(), 6) + ".\n");
        }
        if (collected.flowsOnlySeen()) {
            text.append(BoundedFigures.FLOWS_ONLY_SEEN + "\n");
        }
        ExportLoss loss = collected.loss();
        if (loss != null) {
            text.append("Not exact. Exports were lost, and are in no figure: " + loss.text() + ".\n");
        }
        return text.toString();
    }

    private static String why(Coverage.Gap gap) {
        return switch (gap.cause()) {
            case STOP -> "the service was stopped";
            case CRASH -> "the service did not stop cleanly";
            case MISSING -> "no window is stored";
            case LINK -> "a link was down";
        };
    }

    static Instant second(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS);
    }

    private static final class AsText extends QueryResult {
        private final GroupBy by;
        private final Measure order;
        private final Output out;
        private final Table table;
        private int rows;

        AsText(GroupBy by, Measure order, Output out) {
            this.by = by;
            this.order = order;
            this.out = out;
            Stream<String> sums = Stream.of("Flows", "", "Packets", "", "Bytes", "");
            String title = by.labels().isEmpty()
                    ? "Total"
                    : by.hasTime() ? "By time" : "Most " + order.name().toLowerCase(Locale.ROOT);
            table = new Table(
                    title,
                    by.labels().size(),
                    Stream.concat(by.labels().stream(), sums).toArray(String[]::new));
        }

        @Override
        public void accept(Row row) throws IOException {
            if (++rows > SqlResult.MOST_TEXT_ROWS) {
                throw new IOException("text has at most " + SqlResult.MOST_TEXT_ROWS + " rows; use --format csv");
            }
            List<String> cells = new ArrayList<>();
            int protocolAt = by.labels().indexOf(FlowField.PROTOCOL.label());
            for (Object value : by.values(row)) {
                cells.add(
                        cells.size() == protocolAt && value instanceof Integer number
                                ? Names.protocol(number)
                                : Text.printable(ResultForms.cell(value, "-")));
            }
            cells.addAll(List.of(Text.rounded(row.flows().estimate()), Text.margin(row.flows(), Text::rounded)));
            cells.addAll(List.of(Text.rounded(row.packets().estimate()), Text.margin(row.packets(), Text::rounded)));
            cells.addAll(List.of(Text.bytes(row.bytes().estimate()), Text.margin(row.bytes(), Text::bytes)));
            Estimate ranked =
                    order == Measure.FLOWS ? row.flows() : order == Measure.PACKETS ? row.packets() : row.bytes();
            table.addWithBar(by.labels().isEmpty() ? 0 : ranked.estimate(), cells);
        }

        @Override
        void end(Coverage coverage) throws IOException {
            out.print(heading(coverage));
            if (coverage.windows() > 0) {
                out.print("\n" + (table.isEmpty() ? "No flow matches.\n" : table.text()));
            }
        }
    }

    private static final class AsCsv extends QueryResult {
        private final CsvOutput csv;
        private final Queries.RowSink rows;

        AsCsv(GroupBy by, Output out) {
            csv = new CsvOutput(out);
            rows = ResultForms.csvRows(by, csv);
        }

        @Override
        public void accept(Row row) throws IOException {
            rows.accept(row);
        }

        @Override
        void end(Coverage coverage) throws IOException {
            csv.flush();
        }
    }

    private static final class AsJson extends QueryResult {
        private final GroupBy by;
        private final JsonGenerator json;

        AsJson(GroupBy by, Output out) throws IOException {
            this.by = by;
            json = Json.startObject(out);
            json.writeArrayFieldStart("rows");
        }

        @Override
        public void accept(Row row) throws IOException {
            Records.write(json, ResultForms.object(by, row));
        }

        @Override
        void end(Coverage coverage) throws IOException {
            json.writeEndArray();
            json.writeFieldName("coverage");
            Records.write(json, coverage);
            Json.endObject(json);
        }
    }
}
