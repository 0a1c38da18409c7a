package dev.weir.internal.join;

import dev.weir.flow.FlowField;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowView;
import dev.weir.internal.query.WindowTops;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.JoinedFile;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;

/**
 * One join, in steps of which each can fail or be the last without a window being lost or counted twice. The new pair
 * is written and synced in the scratch folder. Its summary moves in first, and stands for nothing until its flows have
 * followed. Only then do the pieces go.
 */
final class Join {
    /** What the disk must have left besides, for the windows that are being stored. */
    private static final long RESERVE = 16 << 20;

    private static final int LISTED = 250;

    private final DataFolder data;
    private final List<JoinInput> pieces;
    private final Joiner.Steps steps;
    private final List<WindowSource.Stored> windows;
    private final WindowId name;
    private final Path flows;
    private final Path summary;

    Join(DataFolder data, List<JoinInput> pieces, Joiner.Steps steps) {
        this.data = data;
        this.pieces = pieces;
        this.steps = steps;
        windows = pieces.stream()
                .flatMap(piece -> piece.windows().stream())
                .sorted(Comparator.comparing(window -> window.summary().id()))
                .toList();
        name = name();
        flows = data.scratch().resolve(name.name() + ".flows");
        summary = data.scratch().resolve(name.name() + ".summary");
    }

    /** It spans its hour and all its windows. A window is single only once, so its number makes the name a new one. */
    private WindowId name() {
        Instant hour = pieces.get(0).name().hour();
        long seconds = Duration.ofHours(1).toSeconds();
        long number = 0;
        for (WindowSource.Stored window : windows) {
            WindowId id = window.summary().id();
            seconds = Math.max(seconds, Duration.between(hour, id.end()).toSeconds());
            number = window.joined() == null ? Math.max(number, id.number()) : number;
        }
        return new WindowId(hour, (int) seconds, number);
    }

    long bytes() {
        return pieces.stream().mapToLong(JoinInput::bytes).sum();
    }

    void prepare(Database database) throws IOException {
        steps.before("room");
        if (Files.getFileStore(data.root()).getUsableSpace() < RESERVE + 2 * bytes()) {
            throw new IOException("the disk is nearly full");
        }
        Files.createDirectories(data.scratch());
        steps.before("write flows");
        writeFlows(database);
        steps.before("write summary");
        List<WindowSummary> summaries = new ArrayList<>();
        WindowTops tops = new WindowTops();
        double bytes = 0;
        for (WindowSource.Stored window : windows) {
            WindowSummary whole = window.whole();
            summaries.add(whole);
            tops.add(whole);
            bytes += (double) whole.totals().bytes();
        }
        Files.write(
                summary, JoinedFile.summaryFor(summaries, flows, tops.merged().cutFor((long) bytes, LISTED)));
        steps.before("sync");
        WholeFiles.force(flows);
        WholeFiles.force(summary);
    }

    private void writeFlows(Database database) throws IOException {
        List<WindowId> ids =
                windows.stream().map(window -> window.summary().id()).toList();
        String copy = "COPY (" + rows() + ") TO "
                + Database.literal(flows.toAbsolutePath().toString())
                + " (FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1, PARQUET_VERSION V2, USE_TMP_FILE false,"
                + " WRITE_BLOOM_FILTER false, KV_METADATA {format: 'weir-flows', version: '1', "
                + JoinedFile.REPLACES + ": '" + JoinedFile.naming(ids) + "'})";
        long written = database.query(
                copy + "; SELECT count(*) FROM " + FlowView.of(List.of(flows)),
                rows -> rows.next() ? rows.getLong(1) : -1);
        if (written != pieces.stream().mapToLong(JoinInput::records).sum()) {
            throw new IOException("the records of " + name.name() + " do not add up");
        }
    }

    /** DuckDB keeps the order of files and of the parts of a union, so runs of windows come out as they go in. */
    private String rows() {
        List<FlowField> columns =
                Fields.usedUpTo(FlowField.Use.STORED, windows.get(0).summary().knownDetails());
        StringJoiner runs = new StringJoiner(" UNION ALL ").setEmptyValue("FROM " + FlowView.of(List.of(), columns));
        List<WindowSource.Stored> run = new ArrayList<>();
        for (WindowSource.Stored window : windows) {
            if (window.summary().records() == 0) {
                continue;
            }
            if (!run.isEmpty() && !Objects.equals(run.get(0).joined(), window.joined())) {
                runs.add("FROM " + FlowView.ofWindows(run, columns));
                run.clear();
            }
            run.add(window);
        }
        return (run.isEmpty() ? runs : runs.add("FROM " + FlowView.ofWindows(run, columns))).toString();
    }

    /** Does nothing if retention has taken a piece meanwhile. */
    void commit(Retention retention) throws IOException {
        List<WindowId> old = pieces.stream().map(JoinInput::name).toList();
        synchronized (retention) {
            if (Files.exists(data.flows(name)) || !old.stream().allMatch(id -> Files.exists(data.summary(id)))) {
                return;
            }
            try {
                steps.before("move summary");
                WholeFiles.publish(summary, data.summary(name), true);
                steps.before("move flows");
                WholeFiles.publish(flows, data.flows(name), true);
                delete(data, old, steps);
            } finally {
                retention.recount(List.of(name));
                retention.recount(old);
            }
        }
    }

    /** All flows go first, so that a search for *.parquet finds records twice for as short a time as can be. */
    static void delete(DataFolder data, List<WindowId> names, Joiner.Steps steps) throws IOException {
        for (WindowId id : names) {
            steps.before("delete flows");
            Files.deleteIfExists(data.flows(id));
        }
        for (WindowId id : names) {
            steps.before("delete summary");
            Files.deleteIfExists(data.summary(id));
        }
    }

    /** Removes what has not been moved in. */
    void discard() throws IOException {
        Files.deleteIfExists(flows);
        Files.deleteIfExists(summary);
    }
}
