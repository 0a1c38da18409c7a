package dev.weir.internal.store;

import dev.weir.export.FlowWriter;
import dev.weir.internal.columns.CollectedSums;
import dev.weir.internal.columns.FlowBatcher;
import dev.weir.internal.store.format.parquet.ParquetWriter;
import dev.weir.testing.Exported;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/** Stores windows of made-up exports through Weir's own summarizer and writer. */
public final class CollectedWindows {
    private CollectedWindows() {}

    public static WindowSummary close(SampleWindows store, WindowId id, long missed, Consumer<Exported> records)
            throws IOException {
        WindowSummarizer summarizer = new WindowSummarizer(id);
        CollectedSums sums = new CollectedSums();
        Files.createDirectories(store.data.day(id));
        try (OutputStream out = Files.newOutputStream(store.flowsOf(id));
                FlowWriter writer = ParquetWriter.ofWindow(out)) {
            Exported exported = new Exported(new FlowBatcher(flows -> {
                sums.add(flows);
                summarizer.acceptAll(flows);
                writer.acceptAll(flows);
            }));
            records.accept(exported);
            exported.flush();
        }
        long packets = Math.round(sums.packets());
        long bytes = Math.round(sums.bytes());
        Totals totals = new Totals(
                id.start(),
                id.end(),
                Totals.Ending.WINDOW,
                packets,
                bytes,
                1500,
                sums.lowestProbability(),
                0,
                inFirstSlot(id, packets, 0L),
                inFirstSlot(id, bytes, 0L),
                null,
                null,
                new Totals.Collected(
                        false,
                        sums.packetsVariance(),
                        sums.bytesVariance(),
                        inFirstSlot(id, sums.packetsVariance(), 0.0),
                        inFirstSlot(id, sums.bytesVariance(), 0.0),
                        0,
                        missed,
                        0,
                        0,
                        false));
        WindowSummary summary = summarizer.summary(totals, null, 0, new Surges());
        store.store(summary);
        return summary;
    }

    private static <T> List<T> inFirstSlot(WindowId id, T all, T zero) {
        List<T> slots = new ArrayList<>(Collections.nCopies(id.slots(), zero));
        slots.set(0, all);
        return slots;
    }
}
