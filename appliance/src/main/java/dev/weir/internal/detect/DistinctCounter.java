package dev.weir.internal.detect;

import dev.weir.internal.FixedHashes;

/** Counts different values in 256 bits, by linear counting: to about 5% up to 500, and no further than 1,400. */
final class DistinctCounter {
    private static final int BITS = 256;

    private long first;
    private long second;
    private long third;
    private long fourth;

    void add(long value) {
        int bit = (int) (FixedHashes.mix(value) >>> 56);
        switch (bit / Long.SIZE) {
            case 0 -> first |= 1L << bit;
            case 1 -> second |= 1L << bit;
            case 2 -> third |= 1L << bit;
            default -> fourth |= 1L << bit;
        }
    }

    double count() {
        int set = Long.bitCount(first) + Long.bitCount(second) + Long.bitCount(third) + Long.bitCount(fourth);
        return BITS * Math.log((double) BITS / Math.max(1, BITS - set));
    }

    /** Whether nearly all of so many values were different, as far as it can tell. */
    boolean hasFewRepeats(long values) {
        return count() >= 0.75 * (double) Math.min(values, 2 * BITS);
    }

    void clear() {
        first = 0;
        second = 0;
        third = 0;
        fourth = 0;
    }
}
