package dev.weir.internal.web;

import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.PageAnswers;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.ResultForms;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Answers {@code /api/v1/query} with totals, rows or single flows, as JSON or as a {@link Download}. */
final class QueryRoute {
    private record Groups(Coverage coverage, List<Map<String, Object>> rows) {}

    private record Flows(Coverage coverage, List<Map<String, @Nullable Object>> records) {}

    private static final int MAX_ROWS = 10_000;
    private static final int MAX_TIME_ROWS = 50_000;
    private static final int MAX_CSV_ROWS = 100_000;
    private static final String FEWER = "give 'top', a filter or a shorter range, or use 'weir query'";

    private final Parameters given;
    private final boolean hasFlows;
    private final PageAnswers queries;
    private final TimeRange range;
    private final FlowFilter filter;
    private final boolean isCsv;

    QueryRoute(Backend service, Parameters given) throws IOException {
        given.allowFiltersAnd("top", "by", "sort", "list", "fields", "format");
        this.given = given;
        hasFlows = service.hasFlows();
        range = given.range();
        filter = given.filter();
        isCsv = given.choice("format", "json", "csv").equals("csv");
        queries = service.queries(given.one("probe"));
    }

    Object answer() throws IOException {
        if (given.flag("list", false)) {
            return list();
        } else if (given.one("fields").isPresent()) {
            throw new IllegalArgumentException("'fields' needs list=true");
        } else if (given.one("by").isPresent() || hasTop()) {
            return groups();
        } else if (!isCsv) {
            return queries.total(range, filter);
        }
        return new Download("weir-total", csv -> {
            Queries.Total total = queries.total(range, filter);
            ResultForms.csvRows(GroupBy.of(List.of()), csv)
                    .accept(new Row(Map.of(), total.flows(), total.packets(), total.bytes()));
            return total.coverage();
        });
    }

    private int top() {
        return given.top(isCsv ? MAX_CSV_ROWS : MAX_ROWS);
    }

    private boolean hasTop() {
        return given.one("top").isPresent();
    }

    /** An answer that was asked for whole is refused rather than cut. */
    private static void requireAtMost(int most, int rows, String remedy) {
        if (rows > most) {
            throw new IllegalArgumentException("the answer has more than " + Text.count(most) + " rows; " + remedy);
        }
    }

    private Object list() throws IOException {
        if (!hasFlows) {
            throw new IllegalArgumentException("a collector has only summaries, so it lists no flows; ask a probe");
        } else if (given.one("by").isPresent()) {
            throw new IllegalArgumentException("give 'list' or 'by', not both");
        }
        Listing listing = new Listing(
                given.one("fields").map(Listing::parseFields).orElse(List.of()),
                given.one("sort").map(Listing.Order::parse).orElse(Listing.Order.BYTES),
                isCsv && !hasTop() ? MAX_CSV_ROWS + 1 : top());
        if (isCsv) {
            return new Download(
                    "weir-flows", csv -> queries.list(range, filter, listing, limited(ResultForms.csvRecords(csv))));
        }
        List<Map<String, @Nullable Object>> records = new ArrayList<>();
        return new Flows(queries.list(range, filter, listing, records::add), records);
    }

    private static Listing.Sink limited(Listing.Sink sink) {
        return new Listing.Sink() {
            private int count;

            @Override
            public void begin(List<String> fields) {
                sink.begin(fields);
            }

            @Override
            public void accept(Map<String, @Nullable Object> record) throws IOException {
                requireAtMost(MAX_CSV_ROWS, ++count, FEWER);
                sink.accept(record);
            }
        };
    }

    private Object groups() throws IOException {
        GroupBy by = given.one("by").map(GroupBy::parse).orElseGet(() -> GroupBy.of(Tops.FLOW));
        Measure order = given.one("sort").map(Measure::parse).orElse(Measure.BYTES);
        if (isCsv) {
            return new Download("weir-rows", csv -> rows(by, order, ResultForms.csvRows(by, csv)));
        }
        List<Map<String, Object>> rows = new ArrayList<>();
        return new Groups(rows(by, order, row -> rows.add(ResultForms.object(by, row))), rows);
    }

    private Coverage rows(GroupBy by, Measure order, Queries.RowSink sink) throws IOException {
        if (!hasFlows) {
            return ofSummaries(by, order, sink);
        } else if (!by.hasTime() && (!isCsv || hasTop())) {
            return queries.groups(range, filter, by, order, top(), sink);
        }
        // Rows by time are never cut, as a plot would show the missing ones as silence.
        int most = !by.hasTime() ? MAX_CSV_ROWS : isCsv ? 10 * MAX_CSV_ROWS : MAX_TIME_ROWS;
        int[] count = {0};
        return queries.groups(range, filter, by, order, hasTop() ? top() : Long.MAX_VALUE, row -> {
            requireAtMost(most, ++count[0], by.hasTime() ? "give a longer step or a lower 'top'" : FEWER);
            sink.accept(row);
        });
    }

    private Coverage ofSummaries(GroupBy by, Measure order, Queries.RowSink sink) throws IOException {
        int kind = by.isPlain() && !by.hasProbe() && order == Measure.BYTES ? Tops.kindOf(by.fields()) : -1;
        if (kind < 0) {
            throw new IllegalArgumentException(
                    "a collector has lists only by flow, src_ip, dst_ip and protocol,port, sorted by bytes");
        } else if (isCsv && !hasTop()) {
            throw new IllegalArgumentException(
                    "a collector has only the " + Queries.MAX_TOP + " largest rows, so CSV needs 'top'");
        }
        Overview all = queries.overview(
                range, filter, new OverviewRequest(given.top(Queries.MAX_TOP), order, GroupBy.of(List.of())));
        for (Row row : all.top().lists().get(kind)) {
            sink.accept(row);
        }
        return all.coverage();
    }
}
