package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Answers questions about a data folder, from the summaries where they are enough and else from the flows. */
public final class Queries implements PageAnswers {
    /** Gives the database, or refuses if there are only summaries. */
    public interface Engine {
        Database get() throws IOException;
    }

    /** Takes the rows of an answer one by one. */
    public interface RowSink {
        void accept(Row row) throws IOException;
    }

    /** The sums over everything that passed the filter. */
    public record Total(Coverage coverage, Estimate packets, Estimate bytes, Estimate flows) {}

    interface Attempt<T> {
        T on(Selection selection) throws IOException;
    }

    /** The longest top list of an overview. */
    public static final int MAX_TOP = WindowSummary.TOP;

    private static final int TRIES = 4;
    private static final String ONLY_IN_A_FLEET = "flows have a probe only in a question to a fleet";

    private final WindowSource catalog;
    private final Engine engine;
    private final FlowChecks checks;
    private final JoinedTallies tallies;

    public Queries(WindowSource catalog, Engine engine) {
        this.catalog = catalog;
        this.engine = engine;
        checks = new FlowChecks(engine);
        tallies = new JoinedTallies(catalog);
    }

    @Override
    public Total total(TimeRange range, FlowFilter filter) throws IOException {
        return select(range, selection -> {
            Row row = selection.shown(
                    filter.takesAll()
                            ? selection.total()
                            : sql(selection, filter).total());
            return new Total(selection.coverage(!filter.takesAll()), row.packets(), row.bytes(), row.flows());
        });
    }

    /** The heaviest groups first. With a limit of the greatest long they are sums to add up, and not a top list. */
    public Coverage groups(
            TimeRange range, FlowFilter filter, List<FlowField> by, Measure order, long limit, RowSink sink)
            throws IOException {
        return groups(range, filter, GroupBy.of(by), order, limit, sink);
    }

    @Override
    public Coverage groups(TimeRange range, FlowFilter filter, GroupBy by, Measure order, long limit, RowSink sink)
            throws IOException {
        if (by.hasProbe()) {
            throw new IllegalArgumentException(ONLY_IN_A_FLEET);
        }
        boolean[] begun = {false};
        Attempt<Coverage> attempt = selection -> {
            RowSink shown = row -> {
                begun[0] = true;
                sink.accept(by.hasTime() ? selection.shownInBucket(row) : selection.shown(row));
            };
            int kind = limit < Long.MAX_VALUE ? floodList(selection, filter, by, order) : -1;
            if (kind >= 0) {
                for (Row row : rankings(selection).inFlood(kind, limit)) {
                    shown.accept(row);
                }
                return selection.coverage(false);
            }
            if (by.hasTime()) {
                sql(selection, filter).groups(by, buckets(range, by), order, limit, shown);
            } else {
                sql(selection, filter).groups(by, order, limit, shown);
            }
            return selection.coverage(true);
        };
        return select(range, attempt, () -> !begun[0]);
    }

    @Override
    public Coverage list(TimeRange range, FlowFilter filter, Listing listing, Listing.Sink sink) throws IOException {
        if (listing.fields().contains(GroupBy.PROBE)) {
            throw new IllegalArgumentException(ONLY_IN_A_FLEET);
        }
        boolean[] begun = {false};
        Attempt<Coverage> attempt = selection -> {
            sql(selection, filter).list(listing, () -> begun[0] = true, sink);
            return selection.coverage(true);
        };
        return select(range, attempt, () -> !begun[0]);
    }

    /** Runs a user's own SQL on the views {@code flows} and {@code directions}. */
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

    /** The windows whose flows can be read. What is wrong with the others is added to {@code damage}. */
    public List<WindowSummary> readable(TimeRange range, List<String> damage) throws IOException {
        Attempt<List<WindowSummary>> attempt = selection -> {
            List<WindowSummary> sound = selection.sound();
            damage.addAll(selection.coverage(true).warnings());
            return sound;
        };
        return select(range, attempt, () -> true, true);
    }

    /** With lists by bytes, and no stack. */
    public Overview overview(TimeRange range, FlowFilter filter, int top) throws IOException {
        return overview(range, filter, new OverviewRequest(top, Measure.BYTES, GroupBy.of(List.of())));
    }

    @Override
    public Overview overview(TimeRange range, FlowFilter filter, OverviewRequest request) throws IOException {
        return overview(range, filter, request, Overviews.MOST_KEPT);
    }

    Overview overview(TimeRange range, FlowFilter filter, OverviewRequest request, long mostKept) throws IOException {
        if (request.by().hasProbe()) {
            throw new IllegalArgumentException(ONLY_IN_A_FLEET);
        }
        PartialOverview part = part(range, filter, request, PartialOverview.Wanted.alone(request), mostKept);
        return new OverviewSum(Map.of("", part), request, null).overview(part.coverage(), Set.of());
    }

    /** This store's part of an overview of several. */
    public PartialOverview part(
            TimeRange range, FlowFilter filter, OverviewRequest request, PartialOverview.Wanted wanted)
            throws IOException {
        return part(range, filter, request, wanted, Overviews.MOST_KEPT);
    }

    private PartialOverview part(
            TimeRange range, FlowFilter filter, OverviewRequest request, PartialOverview.Wanted wanted, long mostKept)
            throws IOException {
        Retries retries = new Retries();
        while (true) {
            OverviewParts parts = new OverviewParts(
                    catalog.list(range), range.last(), filter.takesAll(), request.order(), wanted.extent());
            Selection selection = new Selection(catalog, parts.windows, checks, parts::add);
            try (selection) {
                retries.prepare(selection);
                return new Overviews(selection, engine, filter, request, wanted).of(parts, mostKept);
            } catch (IOException e) {
                retries.allow(e, selection, true);
            }
        }
    }

    /** Which of the windows' own lists knows a top list better than the records do, or -1. */
    static int floodList(Selection selection, FlowFilter filter, GroupBy by, Measure order) {
        return selection.countsMissed && filter.takesAll() && order == Measure.BYTES && by.isPlain()
                ? Tops.kindOf(by.fields())
                : -1;
    }

    Rankings rankings(Selection selection) {
        return new Rankings(selection, engine);
    }

    TimeRows buckets(TimeRange range, GroupBy by) throws IOException {
        return TimeRows.over(catalog.list(range), by.stepSeconds());
    }

    FlowSql sql(Selection selection, FlowFilter filter) throws IOException {
        return new FlowSql(engine.get(), selection, filter);
    }

    private <T> T select(TimeRange range, Attempt<T> attempt) throws IOException {
        return select(range, attempt, () -> true);
    }

    <T> T select(TimeRange range, Attempt<T> attempt, BooleanSupplier mayRepeat) throws IOException {
        return select(range, attempt, mayRepeat, false);
    }

    private <T> T select(TimeRange range, Attempt<T> attempt, BooleanSupplier mayRepeat, boolean windowByWindow)
            throws IOException {
        Retries retries = new Retries();
        while (true) {
            List<WindowId> ids = catalog.list(range);
            Selection selection = windowByWindow
                    ? new Selection(catalog, ids, checks, window -> {})
                    : new Selection(catalog, ids, checks, tallies);
            try (selection) {
                retries.prepare(selection);
                return attempt.on(selection);
            } catch (IOException e) {
                retries.allow(e, selection, mayRepeat.getAsBoolean());
            }
        }
    }

    /** Decides whether a query that failed is worth running again. */
    private final class Retries {
        private int tries;

        /** A query that lasts longer than a snapshot would fail every time. */
        void prepare(Selection selection) throws IOException {
            selection.requireCurrent();
            if (tries > 0) {
                selection.copySnapshots(engine.get());
            }
        }

        /** Throws the failure if it is not, by its real cause where that is a window's file. */
        void allow(IOException e, Selection selection, boolean mayRepeat) throws IOException {
            if (!(e instanceof Database.Failure || e instanceof NoSuchFileException)) {
                throw e;
            }
            Optional<String> cause = causeInFiles(e, selection);
            if (cause.isEmpty()) {
                throw e;
            } else if (!mayRepeat || ++tries == TRIES) {
                throw new IOException(cause.get(), e);
            }
        }

        private Optional<String> causeInFiles(IOException e, Selection selection) throws IOException {
            // The service replaces snapshots and deletes old windows under a query's feet.
            Optional<String> gone = selection.goneFile().map(Path::toString);
            try {
                if (gone.isEmpty() && e instanceof Database.Failure failure && failure.mayBeDamage()) {
                    return selection.leaveOutDamaged(true).stream().findFirst();
                }
            } catch (NoSuchFileException meanwhile) {
                gone = Optional.ofNullable(meanwhile.getFile());
            }
            return gone.map(file -> file + ": deleted while the query ran; ask again");
        }
    }
}
