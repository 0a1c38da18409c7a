package dev.weir.replica;

import dev.weir.internal.FixedHashes;
import java.util.BitSet;
import java.util.function.IntPredicate;

/** FIND_INNOCENTS: a page is in each set with chance 1/(f + 1), and any of its sets that agrees clears it. */
final class InnocentSums extends PageHashSums {
    private final double membership;
    private final double logOfAbsence;

    InnocentSums(SignaturePlan plan, long seed, int differences) {
        super(plan, seed, plan.rows());
        membership = 1 / (Math.max(1, differences) + 1.0);
        logOfAbsence = StrictMath.log1p(-membership);
    }

    /** Steps through a page's sets by geometric gaps. StrictMath makes both sites take the same steps. */
    private boolean anySet(int page, IntPredicate test) {
        long placement = placement(page);
        double set = -1;
        for (int step = 0; ; step++) {
            set += 1 + Math.floor(StrictMath.log(FixedHashes.unit(FixedHashes.draw(placement, step))) / logOfAbsence);
            if (set >= values.length) {
                return false;
            }
            if (test.test((int) set)) {
                return true;
            }
        }
    }

    @Override
    void add(int firstPage, long[] hashes, int count) {
        for (int i = 0; i < count; i++) {
            long hash = hashes[i];
            anySet(firstPage + i, set -> {
                values[set] ^= hash;
                return false;
            });
        }
    }

    @Override
    Finding compare(PageHashSums other, int pages) {
        BitSet agreeing = agreeing(other);
        return new Finding(
                pagesWhere(pages, page -> !anySet(page, agreeing::get)), estimateFrom(agreeing, membership), false);
    }
}
