package dev.weir.internal.store;

import dev.weir.flow.DurableFlowTable;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A window whose flows are still in a durable flow table. The recorder writes it, and the archive reads it. */
public final class OpenWindow {

    private static final Duration QUIET_WRITES = Duration.ofSeconds(20);

    final WindowId id;
    final DurableFlowTable table;
    final Path folder;
    private final AtomicLong unstored = new AtomicLong();
    /** How many the archive has written. */
    long snapshots;

    /** The archive's last snapshot, and the totals from which it was made. */
    @Nullable
    WindowSummary shown;

    @Nullable
    Totals shownTotals;

    volatile Totals totals;

    /** The totals on the disk. */
    private @Nullable Totals written;

    /** Kept in memory only, so the lists of a window that is recovered come from its records alone. */
    volatile @Nullable MissedTraffic missed;

    private OpenWindow(WindowId id, Path folder, DurableFlowTable table, Totals totals) {
        this.id = id;
        this.folder = folder;
        this.table = table;
        this.totals = totals;
    }

    /** Loads what the first window's table will need. */
    public static void load() {
        ChronicleSystemCalls.install();
        DurableFlowTable.load();
    }

    public static OpenWindow create(DataFolder data, WindowId id, Totals totals, long expectedFlows) {
        Path folder = data.openFolder(id);
        DurableFlowTable table = totals.collected() == null
                ? DurableFlowTable.create(folder, expectedFlows)
                : DurableFlowTable.createForCollected(folder, expectedFlows);
        return new OpenWindow(id, folder, table, totals);
    }

    /** The window that a dead service left. */
    static OpenWindow recover(DataFolder data, WindowId id) throws IOException {
        Path folder = data.openFolder(id);
        Totals totals = storedTotals(data, id).crashed();
        ChronicleSystemCalls.install();
        DurableFlowTable table = DurableFlowTable.recover(folder);
        boolean lostItsTotals = table.holdsCollected() && totals.collected() == null;
        return new OpenWindow(id, folder, table, lostItsTotals ? Totals.emptyAndLate(id) : totals);
    }

    public static Totals storedTotals(DataFolder data, WindowId id) throws IOException {
        try {
            return SealedJson.TOTALS.read(data.openFolder(id).resolve("totals.json"), Totals.class);
        } catch (SealedJson.TooNew e) {
            throw e;
        } catch (IOException neverWrittenOrLostWithThePower) {
            return Totals.empty(id);
        }
    }

    public DurableFlowTable table() {
        return table;
    }

    public Totals totals() {
        return totals;
    }

    /** Takes new totals even if they cannot be written. */
    public void update(Totals latest) throws IOException {
        totals = latest;
        if (written == null || isWorthWriting(latest, written)) {
            written = null;
            SealedJson.TOTALS.write(folder.resolve("totals.json"), latest, false);
            written = latest;
        }
    }

    /** While nothing comes, all that a crash can lose is the knowledge that nothing came. */
    static boolean isWorthWriting(Totals latest, Totals written) {
        return !latest.addsOnlyTimeTo(written)
                || Duration.between(written.until(), latest.until()).compareTo(QUIET_WRITES) >= 0;
    }

    public void setMissed(@Nullable MissedTraffic traffic) {
        missed = traffic;
    }

    public void lose(long records) {
        unstored.addAndGet(records);
    }

    /** Those that could not be stored, and those that a reading of the table has found damaged. */
    long lostRecords() {
        return unstored.get() + table.lostRecords();
    }
}
