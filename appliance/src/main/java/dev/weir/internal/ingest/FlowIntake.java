package dev.weir.internal.ingest;

import dev.weir.collect.ExporterStatistics;
import dev.weir.flow.FlowSink;
import dev.weir.internal.store.Totals;
import java.util.List;
import java.util.function.Supplier;

/**
 * What a source of collected flows feeds, with a collector's batches as they are. One thread at a time may call it. It
 * never waits, unless the source {@linkplain FlowSource#canWait() can}. Times are nanoseconds since 1970.
 */
public interface FlowIntake extends FlowSink {
    /**
     * The source is listening, and this is the time of arrival. Call it before the first flows, and then about ten
     * times a second. It costs next to nothing, so a replay calls it before each datagram, with that datagram's time.
     */
    void tick(long time);

    /**
     * Adds to what was lost, so that the open windows are not called exact.
     *
     * @param dropped datagrams for which a socket had no room
     * @param missed what sequence numbers say never came, in the exporters' own units
     * @param undecoded data that was given up, for want of a template or as malformed
     */
    void noteLoss(long dropped, long missed, long undecoded);

    /**
     * Tells what else keeps the open windows from being exact.
     *
     * @param flowsWithoutRate how many more sampled flows were passed on unscaled
     * @param dataWaits whether any data waits for its template now
     */
    void noteDoubts(long flowsWithoutRate, boolean dataWaits);

    /** Tells when each exporter was last heard, at least once a second. */
    default void noteExporters(List<ExporterStatistics> exporters, long time) {}

    /**
     * For a replay. The position is asked for within calls of this intake and once after the source has returned, and
     * is stored ahead of the flows. It must count every datagram of which a flow has been passed on, the one that is
     * being decoded included. A later start that passes over the furthest stored mark then stores nothing twice.
     */
    void markWith(Supplier<Totals.ReplayMark> position);

    /** A replay was stored up to this time by an earlier run. Call it in place of ticks while passing over that. */
    void continueFrom(long time);
}
