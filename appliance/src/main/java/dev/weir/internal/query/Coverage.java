package dev.weir.internal.query;

import dev.weir.internal.text.ExportLoss;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a query's answer rests on.
 *
 * @param from null, as is {@code to}, when no window is in the range
 * @param open whether the last window is still being filled
 * @param warnings windows that could not be read, or only in part
 * @param missingProbes in a fleet, those that some window lacks; null if there are none
 * @param collected null if no window is of flows that exporters reported
 */
public record Coverage(
        @Nullable Instant from,
        @Nullable Instant to,
        int windows,
        long records,
        boolean open,
        boolean exact,
        double lowestSamplingProbability,
        long droppedFrames,
        long lostRecords,
        List<Gap> gaps,
        List<String> warnings,
        @Nullable List<String> missingProbes,
        @Nullable Collected collected) {
    /**
     * @param flowsOnlySeen whether packets were sampled, so that counts of flows lack those of which none was seen
     * @param loss null if nothing is known to be lost
     */
    public record Collected(boolean flowsOnlySeen, @Nullable ExportLoss loss) {}

    /** A stretch of time for which nothing is stored, or nothing of one link. */
    public record Gap(Instant from, Instant to, Cause cause) {}

    /** Why. {@code MISSING} is a window that was deleted or could not be stored, or a clock that jumped. */
    public enum Cause {
        STOP,
        CRASH,
        MISSING,
        LINK
    }
}
