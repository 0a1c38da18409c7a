package dev.weir.estimate;

import dev.weir.internal.FixedHashes;
import dev.weir.internal.TopList;

/**
 * Spares a table the many keys that are too light to matter. Each key has one of some cells, which sums the sizes of
 * all its keys. A record is passed over while its cell has less than an 8,192nd of all bytes, which is half of what a
 * key needs to be listed.
 */
final class KeySieve {
    private static final int CELL_BITS = 15;
    private static final double SHARES = 8192;
    private static final double SMALLEST_PACKET = 20;

    /** For each cell, all its sizes and then those that were passed over. */
    private final double[] cells = new double[2 << CELL_BITS];

    private double threshold;

    /** Until the first call, all records pass. */
    void raise(double allBytes) {
        threshold = allBytes / SHARES;
    }

    boolean passes(long key, double packets, double bytes) {
        int at = cell(key);
        double size = bytes > SMALLEST_PACKET * packets ? bytes : SMALLEST_PACKET * packets;
        cells[at] += size;
        if (cells[at] >= threshold) {
            return true;
        }
        cells[at + 1] += size;
        return false;
    }

    /** The most packets or bytes of a key that were passed over. */
    double passedOver(long key, int measure) {
        return Math.ceil(cells[cell(key) + 1] / (measure == TopList.BYTES ? 1 : SMALLEST_PACKET));
    }

    /** The most bytes that were passed over of any key. */
    double threshold() {
        return threshold;
    }

    private static int cell(long key) {
        return 2 * (int) (FixedHashes.mix(key) >>> (Long.SIZE - CELL_BITS));
    }
}
