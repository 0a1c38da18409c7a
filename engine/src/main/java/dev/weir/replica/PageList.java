package dev.weir.replica;

import java.util.BitSet;

/** A hash of each page. */
final class PageList extends PageHashSums {
    PageList(SignaturePlan plan, long seed) {
        super(plan, seed, plan.rows());
    }

    @Override
    void add(int firstPage, long[] hashes, int count) {
        System.arraycopy(hashes, 0, values, firstPage, count);
    }

    @Override
    Finding compare(PageHashSums other, int pages) {
        BitSet differing = agreeing(other);
        differing.flip(0, pages);
        return Finding.exactly(differing);
    }
}
