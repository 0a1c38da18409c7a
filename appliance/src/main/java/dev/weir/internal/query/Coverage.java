package dev.weir.internal.query;

import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.text.ExportLoss;
import dev.weir.internal.text.Text;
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
 * @param rollups null if the flows of the whole range are still stored
 * @param fleet null unless the members of a fleet were asked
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
        @Nullable Collected collected,
        @Nullable Rollups rollups,
        @Nullable FleetCoverage fleet) {
    /**
     * The part of the range whose flows have been deleted, and for which rollups answer.
     *
     * @param stepSeconds a range takes whole hours there, or whole days
     * @param records how many flows there were
     * @param keptRecords how many of those the rollups have
     */
    public record Rollups(Instant from, Instant to, int stepSeconds, long records, long keptRecords) {
        static Rollups of(WindowSummary window, Rollup rollup) {
            return new Rollups(rollup.from(), rollup.to(), window.id().seconds(), rollup.records(), window.records());
        }

        Rollups and(Rollups other) {
            return new Rollups(
                    from.isBefore(other.from) ? from : other.from,
                    to.isAfter(other.to) ? to : other.to,
                    Math.max(stepSeconds, other.stepSeconds),
                    records + other.records,
                    keptRecords + other.keptRecords);
        }

        /** A sentence for people. */
        public String text() {
            return "From " + from + " to " + to + " only rollups are left, which have "
                    + (keptRecords == records ? "all " : "a sample of " + Text.count(keptRecords) + " of the ")
                    + Text.count(records) + " flows. A range takes whole " + (stepSeconds > 3600 ? "days" : "hours")
                    + " there.";
        }
    }
    /**
     * What there is to know of the collected windows.
     *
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
