package dev.weir.internal.ingest;

import dev.weir.flow.FlowChanges;
import dev.weir.flow.MeterStatistics;
import java.util.function.LongSupplier;

/**
 * Says when the meter should admit fewer flows because the store is behind. Halving the probability here, against the
 * meter's own slow recovery, settles near what the store can take.
 */
public final class Throttle {
    /** How the store is doing. */
    public interface Load {
        /** Changes that wait to be applied. */
        long queuedChanges();

        /** How long the oldest of them has waited. */
        long lagNanos();

        /** How long an ended window has waited for its turn to become a file. */
        long archiveLagNanos();
    }

    private static final long SECOND = 1_000_000_000L;
    /** If so few flows are new, the load comes from those already held, and admitting fewer would not help. */
    private static final long FEW_FLOWS = 1000;

    private final Load load;
    /** Two thirds of the recorder's queue, so that the next checkpoint fits and the packet thread never waits. */
    private final long mostPending;

    private final LongSupplier ticker;
    private long lastHalved;
    private long admittedThen;
    private long slowdowns;

    /** The ticker counts nanoseconds from any start. */
    public Throttle(Load load, int queuedBatches, LongSupplier ticker) {
        this.ticker = ticker;
        lastHalved = ticker.getAsLong() - SECOND;
        mostPending = 2L * queuedBatches * FlowChanges.CAPACITY / 3;
        this.load = load;
    }

    public boolean wantsFewerFlows(MeterStatistics meter) {
        // The count starts afresh with each window.
        admittedThen = meter.admittedFlows() < admittedThen ? 0 : admittedThen;
        boolean overflowing = meter.unsavedFlows() + load.queuedChanges() > mostPending;
        boolean late = load.lagNanos() > 2 * SECOND || load.archiveLagNanos() > 10 * SECOND;
        if ((!overflowing && !late)
                || ticker.getAsLong() - lastHalved < (overflowing ? SECOND / 4 : SECOND)
                || meter.admittedFlows() - admittedThen < FEW_FLOWS) {
            return false;
        }
        lastHalved = ticker.getAsLong();
        admittedThen = meter.admittedFlows();
        slowdowns++;
        return true;
    }

    public long slowdowns() {
        return slowdowns;
    }
}
