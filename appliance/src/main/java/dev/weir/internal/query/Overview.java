package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.internal.store.Tops;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that the page shows of a range. docs/api.md lists the fields.
 *
 * @param topMerged whether the top lists join those of the windows' summaries, instead of coming from the flows
 * @param surges the windows whose share of one-packet flows jumped
 */
public record Overview(
        Coverage coverage,
        Estimate packets,
        Estimate bytes,
        Estimate flows,
        Plot packetsPerSecond,
        Plot bitsPerSecond,
        Plot flowsPerSecond,
        List<Summary.SizeBin> sizeHistogram,
        Tops top,
        boolean topMerged,
        List<Surge> surges) {
    /** A rate over time. */
    public record Plot(long stepSeconds, List<Point> points) {}

    /** The rate from a time on, for one step; null where nothing was metered. */
    public record Point(Instant time, @Nullable Estimate rate) {}

    /** A marked window. */
    public record Surge(Instant from, Instant to, double sizeOneShare) {}
}
