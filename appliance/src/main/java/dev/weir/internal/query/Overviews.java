package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.Tops;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes one overview. That asks a dozen questions of the same flows, so those that pass the filter are copied from the
 * files once, unless they are too many to hold.
 */
final class Overviews implements AutoCloseable {
    /** About 100 MB, and two queries share 512. With more, grouping takes longer than reading anyway. */
    static final long MOST_COPIED = 500_000;

    private final Selection selection;
    private final Queries.Engine engine;
    private final FlowFilter filter;
    private final OverviewRequest request;
    private final long mostCopied;
    private @Nullable FlowSql sql;
    private @Nullable FlowCopy copy;

    Overviews(Selection selection, Queries.Engine engine, FlowFilter filter, OverviewRequest request, long mostCopied) {
        this.selection = selection;
        this.engine = engine;
        this.filter = filter;
        this.request = request;
        this.mostCopied = mostCopied;
    }

    Overview of(OverviewParts parts) throws IOException {
        boolean all = filter.takesAll();
        boolean fromSummaries = all && request.order() == Measure.BYTES;
        List<List<Row>> tops = new ArrayList<>();
        Rankings rankings = new Rankings(selection, engine);
        for (int kind = 0; kind < Tops.KEYS.size(); kind++) {
            List<Row> rows = request.top() == 0
                    ? List.of()
                    : fromSummaries
                            ? rankings.quickly(kind, request.top())
                            : sql().top(Tops.KEYS.get(kind), request.order(), request.top());
            tops.add(rows.stream().map(selection::shown).toList());
        }
        DetailTops more = new DetailTops(selection, this::sql, fromSummaries, request);
        if (!all) {
            sql().spread(parts.packets, parts.bytes, parts.flows);
        }
        Overview.Stack stack = request.by().columns().isEmpty()
                ? null
                : new Stacks(engine.get(), selection, sql(), request.order()).of(request.by(), parts.layer);
        Row total = selection.shown(all ? selection.total() : sql().total());
        return new Overview(
                selection.coverage(!fromSummaries || stack != null),
                total.packets(),
                total.bytes(),
                total.flows(),
                parts.packets.plot(Measure.PACKETS, selection),
                parts.bytes.plot(Measure.BYTES, selection),
                parts.flows.plot(Measure.FLOWS, selection),
                selection.shown().sizes(all ? parts.histogram.bins() : sql().histogram(), total.flows()),
                Tops.of(tops, null),
                rankings.anyMerged() && parts.windows.size() > 1,
                more.of(DetailList.NAMES),
                more.of(DetailList.NETWORKS),
                more.of(DetailList.COUNTRIES),
                more.of(DetailList.ASES),
                more.of(ExporterList.EXPORTERS),
                more.of(ExporterList.INTERFACES),
                more.of(ExporterList.OUTPUT_INTERFACES),
                more.leftOut(),
                parts.surges,
                stack);
    }

    private FlowSql sql() throws IOException {
        if (sql == null) {
            Database database = engine.get();
            sql = new FlowSql(database, selection, filter);
            if (!filter.takesAll() || selection.records <= mostCopied) {
                Set<Detail> named = sql.grouping(request.by()).details();
                copy = new FlowCopy(database, sql.records(named) + " LIMIT " + (mostCopied + 1));
                if (copy.rows() <= mostCopied) {
                    sql.readFrom(copy);
                } else {
                    close();
                }
            }
        }
        return sql;
    }

    @Override
    public void close() throws IOException {
        if (copy != null) {
            copy.close();
            copy = null;
        }
    }
}
