package dev.weir.internal.store;

import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.columns.FanOut;
import dev.weir.internal.store.format.SealedJson;
import dev.weir.internal.store.format.parquet.ParquetChecksums;
import dev.weir.internal.store.format.parquet.ParquetWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/** Turns open windows into files: for good once they have ended, and as snapshots until then. For one thread. */
public final class Archive {
    /** Enough for {@link Surges} also where windows of both kinds and late ones are mixed. */
    private static final int RECALLED = 4 * Surges.MEMORY;

    private static final String PARTIAL = "flows.part";

    private final DataFolder data;
    private final Catalog catalog;
    private final Retention retention;
    private final UnaryOperator<FlowSink> lookup;
    private final Surges surges = new Surges();
    private final Surges collectedSurges = new Surges();

    /** {@code lookup} puts what is known of the flows' addresses in front of a sink. */
    public Archive(DataFolder data, Catalog catalog, Retention retention, UnaryOperator<FlowSink> lookup)
            throws IOException {
        this.lookup = lookup;
        this.data = data;
        this.catalog = catalog;
        this.retention = retention;
        WholeFiles.deleteFolder(data.scratch());
        WholeFiles.deleteFolder(data.fleetScratch());
    }

    /** Learns from the latest windows what is usual. Call it before storing one. */
    public void recallLatest() throws IOException {
        catalog.closed().stream()
                .sorted(Comparator.comparingLong(WindowId::number).reversed())
                .limit(RECALLED)
                .sorted()
                .forEach(id -> catalog.find(id, new ArrayList<>()).ifPresent(old -> remember(old.summary())));
    }

    private void remember(WindowSummary window) {
        surgesFor(window.totals()).remember(window);
    }

    /** A router's flows are not a meter's, and late ones are no fair sample of either, so they never count. */
    private Surges surgesFor(Totals totals) {
        return totals.onlyLate() ? new Surges() : totals.collected() == null ? surges : collectedSurges;
    }

    /** The window that a dead service left open, unless it had closed it after all. */
    public Optional<OpenWindow> recover(WindowId id) throws IOException {
        if ((Files.exists(data.summary(id)) && !lostItsMove(id)) || isJoined(id)) {
            WholeFiles.deleteFolder(data.openFolder(id));
            return Optional.empty();
        }
        return Optional.of(OpenWindow.recover(data, id));
    }

    /** A power cut can keep the summary's move and undo that of the flows, which are then still in the open folder. */
    private boolean lostItsMove(WindowId id) {
        return Files.notExists(data.flows(id))
                && Files.exists(data.openFolder(id).resolve(PARTIAL));
    }

    /** Only in a copy of a folder can a window be both open and joined. */
    private boolean isJoined(WindowId id) {
        return catalog.joinedIn(id.hour()).stream().anyMatch(file -> file.isWhole() && file.has(id));
    }

    /** Stores an ended window and frees its table. After a failure the window is as before, and on the page. */
    public void close(OpenWindow window) throws IOException {
        Path partial = window.folder.resolve(PARTIAL);
        WindowSummary summary = isIdle(window) ? summaryOf(window) : null;
        Files.createDirectories(data.day(window.id));
        if (summary == null || !summary.idle()) {
            summary = write(window, partial);
            // The folder is synced once for both files, with the summary.
            WholeFiles.force(partial);
            WholeFiles.publish(partial, data.flows(window.id), false);
        }
        SealedJson.WINDOW.write(data.summary(window.id), summary, true);
        remember(summary);
    }

    private static boolean isIdle(OpenWindow window) {
        return window.totals.packets() == 0 && window.table.size() == 0;
    }

    /** Lets go of a window that is stored, or that never will be. */
    public void release(OpenWindow window, boolean stored) throws IOException {
        catalog.withdraw(window.id);
        window.table.close();
        WholeFiles.deleteFolder(window.folder);
        if (stored) {
            retention.added(window.id);
        }
    }

    /** Writes the flows so far where queries find them. Flows that have not changed are not written again. */
    public void snapshot(OpenWindow window) throws IOException {
        Totals totals = window.totals;
        WindowSummary last = window.shown;
        if (last != null && window.shownTotals != null && totals.addsOnlyTimeTo(window.shownTotals)) {
            boolean same = last.totals().addsOnlyTimeTo(totals) && last.lostRecords() == window.lostRecords();
            if (same && last.records() == window.table.size()) {
                extend(window, last, totals);
                return;
            }
        }
        WindowSummary empty = isIdle(window) ? summaryOf(window) : null;
        if (empty != null && empty.idle()) {
            catalog.offer(empty);
            return;
        }
        window.shown = null;
        String name = snapshotName(++window.snapshots);
        WindowSummary summary = write(window, window.folder.resolve(name)).withSnapshot(name);
        catalog.offer(summary);
        SealedJson.WINDOW.write(data.openSummary(window.id), summary, false);
        // The one before stays, for queries that are under way.
        Files.deleteIfExists(window.folder.resolve(snapshotName(window.snapshots - 2)));
        window.shown = summary;
        window.shownTotals = totals;
    }

    /** The page sees the time pass at once, and other processes now and then. */
    private void extend(OpenWindow window, WindowSummary last, Totals totals) throws IOException {
        WindowSummary longer = last.withTotals(totals);
        catalog.offer(longer);
        if (OpenWindow.isWorthWriting(totals, last.totals())) {
            SealedJson.WINDOW.write(data.openSummary(window.id), longer, false);
            window.shown = longer;
        }
    }

    /** Not *.parquet, so that a search for closed windows does not find it. */
    private static String snapshotName(long number) {
        return "snapshot-" + number;
    }

    /** Puts a window's summary on the page, without touching the disk. */
    public void summarise(OpenWindow window) {
        catalog.offer(summaryOf(window));
    }

    private WindowSummary summaryOf(OpenWindow window) {
        MissedTraffic missed = window.missed;
        Totals totals = window.totals;
        WindowSummarizer summarizer = new WindowSummarizer(window.id);
        window.table.forEach(lookup.apply(summarizer));
        return summarizer.summary(totals, missed, window.lostRecords(), surgesFor(totals));
    }

    private WindowSummary write(OpenWindow window, Path file) throws IOException {
        MissedTraffic missed = window.missed;
        Totals totals = window.totals;
        WindowSummarizer summarizer = new WindowSummarizer(window.id);
        CRC32C checksum = new CRC32C();
        try {
            Files.createDirectories(window.folder);
            try (OutputStream out = new CheckedOutputStream(Files.newOutputStream(file), checksum);
                    FlowWriter writer = ParquetWriter.ofWindow(out)) {
                window.table.forEach(lookup.apply(new FanOut(List.of(summarizer, writer))));
            }
        } catch (IOException | UncheckedIOException e) {
            Files.deleteIfExists(file);
            throw e instanceof UncheckedIOException wrapped ? wrapped.getCause() : (IOException) e;
        }
        return summarizer
                .summary(totals, missed, window.lostRecords(), surgesFor(totals))
                .withFlowsChecksum(ParquetChecksums.text(checksum));
    }
}
