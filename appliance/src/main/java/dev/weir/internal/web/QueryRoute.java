package dev.weir.internal.web;

import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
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

    private final Parameters given;
    private final boolean hasFlows;
    private final Queries queries;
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
        } else if (given.one("by").isPresent() || given.one("top").isPresent()) {
            return groups();
        } else if (!isCsv) {
            return queries.total(range, filter);
        }
        return new Download("weir-total.csv", csv -> {
            Queries.Total total = queries.total(range, filter);
            ResultForms.csvRows(GroupBy.of(List.of()), csv)
                    .accept(new Row(Map.of(), total.flows(), total.packets(), total.bytes()));
        });
    }

    private int top() {
        return !isCsv ? given.top(MAX_ROWS) : given.one("top").isPresent() ? given.top(MAX_CSV_ROWS) : MAX_CSV_ROWS;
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
                top());
        if (isCsv) {
            return new Download(
                    "weir-flows.csv", csv -> queries.list(range, filter, listing, ResultForms.csvRecords(csv)));
        }
        List<Map<String, @Nullable Object>> records = new ArrayList<>();
        return new Flows(queries.list(range, filter, listing, records::add), records);
    }

    private Object groups() throws IOException {
        GroupBy by = given.one("by").map(GroupBy::parse).orElseGet(() -> GroupBy.of(Tops.FLOW));
        Measure order = given.one("sort").map(Measure::parse).orElse(Measure.BYTES);
        if (isCsv) {
            return new Download("weir-rows.csv", csv -> rows(by, order, ResultForms.csvRows(by, csv)));
        }
        List<Map<String, Object>> rows = new ArrayList<>();
        return new Groups(rows(by, order, row -> rows.add(ResultForms.object(by, row))), rows);
    }

    private Coverage rows(GroupBy by, Measure order, Queries.RowSink sink) throws IOException {
        if (!hasFlows) {
            return ofSummaries(by, order, sink);
        } else if (!by.hasTime()) {
            return queries.groups(range, filter, by, order, top(), sink);
        }
        // Rows by time are never cut, as a plot would show the missing ones as silence.
        int most = isCsv ? 10 * MAX_CSV_ROWS : MAX_TIME_ROWS;
        int[] count = {0};
        return queries.groups(range, filter, by, order, given.one("top").isPresent() ? top() : Long.MAX_VALUE, row -> {
            if (++count[0] > most) {
                throw new IllegalArgumentException(
                        "the answer has more than " + Text.count(most) + " rows; give a longer step or a lower 'top'");
            }
            sink.accept(row);
        });
    }

    private Coverage ofSummaries(GroupBy by, Measure order, Queries.RowSink sink) throws IOException {
        int kind = by.isPlain() && order == Measure.BYTES ? Tops.kindOf(by.fields()) : -1;
        if (kind < 0) {
            throw new IllegalArgumentException(
                    "a collector has lists only by flow, src_ip, dst_ip and protocol,port, sorted by bytes");
        }
        int top = isCsv && given.one("top").isEmpty() ? Queries.MAX_TOP : given.top(Queries.MAX_TOP);
        Overview all = queries.overview(range, filter, top);
        for (Row row : all.top().lists().get(kind)) {
            sink.accept(row);
        }
        return all.coverage();
    }
}
