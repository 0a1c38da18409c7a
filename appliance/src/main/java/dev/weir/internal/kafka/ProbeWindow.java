package dev.weir.internal.kafka;

import dev.weir.internal.Arguments;
import dev.weir.internal.query.WindowMerger;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A record of the windows topic: one stored window of one probe. */
record ProbeWindow(String probe, WindowSummary summary) implements SealedJson.Versioned {
    private static final long LAST_SECOND = 9_999_999_999L;

    /** A part that can be merged, with the window that it makes alone. */
    record Checked(ProbeWindow part, WindowSummary alone) {}

    @Override
    public int formatVersion() {
        return summary.formatVersion();
    }

    /** All probes use the same key for a stretch of the clock, so one task gets all its parts. Keys sort by end. */
    static String keyOf(WindowId id) {
        return String.format(Locale.ROOT, "%010d-%d", id.end().getEpochSecond(), id.seconds());
    }

    static WindowId idOf(String key) {
        int seconds = Integer.parseInt(key.substring(key.indexOf('-') + 1));
        return new WindowId(
                Instant.ofEpochSecond(Long.parseLong(key.substring(0, key.indexOf('-'))) - seconds), seconds, 0);
    }

    /** The same each time that it is sent, and different for the two halves of a window in which a probe restarted. */
    String part() {
        return probe + "/" + summary.id().number() + "/" + summary.totals().from();
    }

    byte[] toBytes() throws IOException {
        return SealedJson.PROBE_WINDOW.seal(this);
    }

    static ProbeWindow parse(byte[] bytes) throws IOException {
        return SealedJson.PROBE_WINDOW.open(bytes, "a record", ProbeWindow.class);
    }

    /** Refuses all that could fail later, when it would stop the merging of a whole window for good. */
    static Checked checked(@Nullable String key, byte @Nullable [] bytes) throws IOException {
        if (bytes == null || bytes.length > SealedJson.MAX_LENGTH) {
            throw new IOException("a record is empty or over 1 MiB");
        }
        try {
            ProbeWindow window = parse(bytes);
            WindowSummary summary = window.summary;
            Cluster.checkName("a probe's name", window.probe);
            Arguments.range("a window's seconds", summary.id().seconds(), 1, 86_400);
            for (Instant time : List.of(
                    summary.id().start(),
                    summary.id().end(),
                    summary.totals().from(),
                    summary.totals().until())) {
                Arguments.range("a time", time.getEpochSecond(), 0, LAST_SECOND);
            }
            Arguments.probability(summary.totals().lowestProbability());
            Arguments.range("the bins of sizes", summary.sizeHistogram().size(), 1, Long.SIZE - 1);
            Objects.requireNonNull(summary.totals().ending());
            Stream.of(summary.slotFlows(), summary.slotFlowVariances())
                    .flatMap(List::stream)
                    .forEach(figure ->
                            Arguments.range("a count of flows", (long) Math.floor(figure), 0, Long.MAX_VALUE - 1));
            Totals.Collected collected = summary.totals().collected();
            if (collected != null
                    && !Stream.of(
                                    List.of(collected.packetsVariance(), collected.bytesVariance()),
                                    collected.slotPacketVariances(),
                                    collected.slotByteVariances())
                            .flatMap(List::stream)
                            .allMatch(variance -> variance >= 0 && variance < 0x1p200)) {
                throw new IOException("a record has an impossible variance");
            }
            WindowMerger trial = new WindowMerger(summary.id());
            trial.add(window.probe, summary);
            if (!keyOf(summary.id()).equals(key)) {
                throw new IOException("a record's key is not that of its window");
            }
            return new Checked(window, trial.merged());
        } catch (RuntimeException e) {
            throw new IOException("a record is not a probe's window: " + e.getMessage(), e);
        }
    }
}
