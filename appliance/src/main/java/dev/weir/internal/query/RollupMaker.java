package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.parquet.ParquetChecksums;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds up the summaries of some windows and earlier rollups, and samples their records. For one thread. */
public final class RollupMaker implements Rollups.Maker {
    /** The records that an hour keeps. A day keeps twice as many. */
    public static final int RECORDS = 4096;

    private final Database database;
    private final int records;
    private final long seed;

    public RollupMaker(Database database, int records, long seed) {
        this.database = database;
        this.records = records;
        this.seed = seed;
    }

    @Override
    public WindowSummary make(WindowId id, WindowSource source, List<WindowId> parts, Path sample) throws IOException {
        List<WindowSummary> summaries = new ArrayList<>();
        try (Selection selection = new Selection(source, parts, new FlowChecks(() -> database), summaries::add)) {
            if (summaries.size() < parts.size()) {
                throw gone();
            }
            WindowMerger merger = new WindowMerger(id);
            for (WindowId part : parts) {
                merger.add(
                        "",
                        selection.withLists(source.find(part, new ArrayList<>()).orElseThrow(RollupMaker::gone)));
            }
            WindowSummary sums = merger.merged();
            List<FlowField> columns = RecordSample.columns(selection.details);
            int most = id.seconds() > 3600 ? 2 * records : records;
            // A sample of a sample needs coins of its own, also after a restart with the same seed.
            long coins = new SplittableRandom(seed + id.number()).nextLong();
            RecordSample kept =
                    RecordSample.write(database, selection.table(columns), columns, sums, most, coins, sample);
            return sums.rolledUp(
                    id,
                    Rollup.of(summaries, kept.weights()),
                    furthestReplayed(summaries),
                    kept.records(),
                    unread(summaries, selection),
                    new ParquetChecksums().ofWhole(sample));
        }
    }

    /** Kept, so that a replay that is started again does not store what has been rolled up. */
    private static Totals.@Nullable ReplayMark furthestReplayed(List<WindowSummary> parts) {
        return parts.stream()
                .flatMap(part -> Stream.ofNullable(part.totals().replayed()))
                .max(Comparator.comparingLong(Totals.ReplayMark::packets))
                .orElse(null);
    }

    private static IOException gone() {
        return new IOException("a window could not be read again");
    }

    /** The totals of a window with damaged flows are kept, and its records count as lost. */
    private static long unread(List<WindowSummary> parts, Selection selection) throws IOException {
        Set<WindowId> sound = new HashSet<>();
        selection.sound().forEach(window -> sound.add(window.id()));
        long unread = 0;
        for (WindowSummary part : parts) {
            Rollup rollup = part.rollup();
            unread += sound.contains(part.id()) ? 0 : rollup == null ? part.records() : rollup.records();
        }
        return unread;
    }
}
