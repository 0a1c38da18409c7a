package dev.weir.replica;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Sums over runs of consecutive pages: one more row, which the paper does not have. Overload mostly comes from a burst
 * or a cut-off end, where random sets all disagree and these still clear the rest of the file.
 */
final class RangeSums {
    static final int MAX_COUNT = 256;

    private final int[] sums;
    private final int pages;
    private final int pagesEach;

    RangeSums(int count, int pages) {
        this.sums = new int[count];
        this.pages = pages;
        this.pagesEach = count == 0 ? 0 : pages / count + 1;
    }

    /** As many as add an eighth to the signature, for the schemes that survive overload. */
    static int countFor(SignaturePlan plan) {
        boolean useful = plan.scheme() != Scheme.SYNDROME && plan.scheme() != Scheme.LIST;
        return useful ? (int) Math.min(MAX_COUNT, plan.bits() / (8 * Integer.SIZE)) : 0;
    }

    int count() {
        return sums.length;
    }

    void add(int firstPage, long[] hashes, int count) {
        for (int i = 0; i < count && pagesEach > 0; i++) {
            sums[(firstPage + i) / pagesEach] ^= (int) (hashes[i] >>> 32);
        }
    }

    void clearAgreeing(RangeSums other, BitSet suspects) {
        for (int i = 0; i < sums.length; i++) {
            if (sums[i] == other.sums[i]) {
                suspects.clear(start(i), start(i + 1));
            }
        }
    }

    private int start(int range) {
        return (int) Math.min(pages, (long) range * pagesEach);
    }

    void write(ByteBuffer out) {
        Arrays.stream(sums).forEach(out::putInt);
    }

    void read(ByteBuffer in) {
        Arrays.setAll(sums, i -> in.getInt());
    }
}
