package dev.weir.internal.ingest;

import java.util.function.LongSupplier;

/**
 * Says what share of the collected records to keep. It halves while the store is behind, and rises by a quarter each
 * second in which it is not, so it settles near what the store can take.
 */
public final class RecordThrottle {
    private static final long SECOND = 1_000_000_000L;
    /** If so few records were kept, they are not the load, and keeping fewer would not help. */
    private static final long FEW_RECORDS = 1000;

    private static final double RISE = 1.25;

    private final Throttle.Load load;
    private final LongSupplier ticker;
    private double share = 1;
    private long lastChange;
    private long keptThen;

    /** The ticker counts nanoseconds from any start. */
    public RecordThrottle(Throttle.Load load, LongSupplier ticker) {
        this.load = load;
        this.ticker = ticker;
        lastChange = ticker.getAsLong() - SECOND;
    }

    /**
     * The share of the records to keep from now on.
     *
     * @param fullness how much of the memory for records that are not on disk is taken, from 0 to 1
     * @param kept the records that have been kept so far
     */
    public double share(double fullness, long kept) {
        long since = ticker.getAsLong() - lastChange;
        boolean overflowing = fullness > 0.5;
        // The fuller it is, the less time is left to act.
        long pause = !overflowing ? SECOND : fullness > 0.75 ? SECOND / 50 : SECOND / 4;
        if (since < pause) {
            return share;
        }
        if (overflowing || load.lagNanos() > 2 * SECOND || load.archiveLagNanos() > 10 * SECOND) {
            if (kept - keptThen >= FEW_RECORDS) {
                change(share / 2, kept);
            }
        } else if (share < 1 && fullness < 0.25 && load.lagNanos() < SECOND) {
            // After a flood there is no load to be careful of.
            change(Math.min(1, share * (kept - keptThen < FEW_RECORDS ? 4 : RISE)), kept);
        }
        return share;
    }

    private void change(double next, long kept) {
        share = next;
        keptThen = kept;
        lastChange = ticker.getAsLong();
    }
}
