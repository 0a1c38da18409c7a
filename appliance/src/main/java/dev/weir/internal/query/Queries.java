package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.internal.store.Field;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.Database;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Answers questions about a data folder, from the summaries where they are enough and else from the flows. */
public final class Queries {
    /** Gives the database, which is slow to start and often not needed. */
    public interface Engine {
        Database get() throws IOException;
    }

    /** Takes the rows of an answer one by one. */
    public interface RowSink {
        void accept(Row row) throws IOException;
    }

    /** The sums over everything that passed the filter. */
    public record Total(Coverage coverage, Estimate packets, Estimate bytes, Estimate flows) {}

    private interface Attempt<T> {
        T on(Selection selection) throws IOException;
    }

    /** The longest top list of an overview. */
    public static final int MAX_TOP = WindowSummary.TOP;

    /** Grouping this many records four ways takes about a quarter of a second. */
    private static final long QUICK_RECORDS = 200_000;

    private static final int QUICK_FILES = 200;
    /** A long flow starts anew in each window, which shows as a comb in a plot of new flows with a finer step. */
    private static final int FEW_WINDOWS = 3;

    private static final int TRIES = 4;

    private final WindowSource catalog;
    private final Engine engine;

    public Queries(WindowSource catalog, Engine engine) {
        this.catalog = catalog;
        this.engine = engine;
    }

    public Total total(TimeRange range, FlowFilter filter) throws IOException {
        return select(range, selection -> {
            Row row = filter.takesAll()
                    ? selection.total()
                    : sql(selection, filter).total();
            return new Total(selection.coverage(!filter.takesAll()), row.packets(), row.bytes(), row.flows());
        });
    }

    /** The heaviest groups first. */
    public Coverage groups(TimeRange range, FlowFilter filter, List<Field> by, Measure order, long limit, RowSink sink)
            throws IOException {
        boolean[] begun = {false};
        Attempt<Coverage> attempt = selection -> {
            sql(selection, filter).groups(by, order, limit, row -> {
                begun[0] = true;
                sink.accept(row);
            });
            return selection.coverage(true);
        };
        return select(range, attempt, () -> !begun[0]);
    }

    /** Runs a user's own SQL on a view called {@code flows}. */
    public Coverage custom(TimeRange range, FlowFilter filter, String sql, Database.RowReader<?> reader)
            throws IOException {
        boolean[] begun = {false};
        Attempt<Coverage> attempt = selection -> {
            sql(selection, filter).custom(sql, rows -> {
                begun[0] = true;
                return reader.read(rows);
            });
            return selection.coverage(true);
        };
        return select(range, attempt, () -> !begun[0]);
    }

    public Overview overview(TimeRange range, FlowFilter filter, int top) throws IOException {
        for (int tries = 1; ; tries++) {
            OverviewParts parts = new OverviewParts(catalog.list(range), filter.takesAll());
            Selection selection = new Selection(catalog, parts.windows, parts::add);
            try {
                return overview(selection, parts, filter, top);
            } catch (IOException e) {
                rethrowUnlessFilesMoved(e, selection, tries);
            }
        }
    }

    private Overview overview(Selection selection, OverviewParts parts, FlowFilter filter, int top) throws IOException {
        boolean all = filter.takesAll();
        List<List<Row>> tops = new ArrayList<>();
        boolean quick = selection.records <= QUICK_RECORDS && selection.files.size() <= QUICK_FILES;
        boolean merged = all && !(quick && selection.hasAllFlows());
        if (merged) {
            parts.tops.forEach(merger -> tops.add(merger.top(top)));
        } else {
            for (List<Field> by : Tops.KEYS) {
                tops.add(sql(selection, filter).top(by, Measure.BYTES, top));
            }
        }
        if (!all) {
            sql(selection, filter).spread(parts.packets, parts.bytes, parts.flows);
        }
        Row total = all ? selection.total() : sql(selection, filter).total();
        return new Overview(
                selection.coverage(!all),
                total.packets(),
                total.bytes(),
                total.flows(),
                parts.packets.plot(1, 1),
                parts.bytes.plot(Byte.SIZE, (double) selection.largestPacket),
                parts.flows.plot(1, 1),
                all ? parts.histogram.bins() : sql(selection, filter).histogram(),
                Tops.of(tops),
                merged && parts.windows.size() > 1,
                parts.surges);
    }

    private FlowSql sql(Selection selection, FlowFilter filter) throws IOException {
        return new FlowSql(engine.get(), selection, filter);
    }

    private <T> T select(TimeRange range, Attempt<T> attempt) throws IOException {
        return select(range, attempt, () -> true);
    }

    private <T> T select(TimeRange range, Attempt<T> attempt, BooleanSupplier mayRepeat) throws IOException {
        for (int tries = 1; ; tries++) {
            Selection selection = new Selection(catalog, catalog.list(range), window -> {});
            try {
                return attempt.on(selection);
            } catch (IOException e) {
                rethrowUnlessFilesMoved(e, selection, mayRepeat.getAsBoolean() ? tries : TRIES);
            }
        }
    }

    /** The service replaces snapshots and deletes old windows under a query's feet. */
    private static void rethrowUnlessFilesMoved(IOException e, Selection selection, int tries) throws IOException {
        if (tries == TRIES || selection.files.stream().allMatch(Files::exists)) {
            throw e;
        }
    }

    /** What an overview takes from each summary. */
    private static final class OverviewParts {
        final List<WindowId> windows;
        final Series packets;
        final Series bytes;
        final Series flows;
        final Histogram histogram = new Histogram();
        final List<TopMerger> tops = Stream.generate(TopMerger::new).limit(4).toList();
        final List<Overview.Surge> surges = new ArrayList<>();
        private final boolean unfiltered;

        OverviewParts(List<WindowId> windows, boolean unfiltered) {
            this.windows = windows;
            this.unfiltered = unfiltered;
            int slot = windows.stream().mapToInt(WindowId::slotSeconds).max().orElse(1);
            int longest = windows.stream().mapToInt(WindowId::seconds).max().orElse(1);
            packets = new Series(windows, slot);
            bytes = new Series(windows, slot);
            flows = new Series(windows, windows.size() > FEW_WINDOWS ? longest : slot);
        }

        void add(WindowSummary window) {
            Totals totals = window.totals();
            Stream.of(packets, bytes, flows).forEach(series -> series.cover(window));
            flows.allowForSampling(window);
            if (window.surge()) {
                double share = window.sizeOneFlows().estimate() / window.flows().estimate();
                surges.add(new Overview.Surge(window.id().start(), totals.until(), Math.min(1, share)));
            }
            if (!unfiltered) {
                packets.allowForSampling(window);
                bytes.allowForSampling(window);
                return;
            }
            packets.add(window.id(), slot -> (double) totals.slotPackets().get(slot), slot -> 0);
            bytes.add(window.id(), slot -> (double) totals.slotBytes().get(slot), slot -> 0);
            flows.add(window.id(), window.slotFlows()::get, window.slotFlowVariances()::get);
            histogram.add(window.sizeHistogram());
            for (int i = 0; i < tops.size(); i++) {
                tops.get(i).add(window.top().lists().get(i), window.top().unlisted(i));
            }
        }
    }
}
