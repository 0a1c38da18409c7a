package dev.weir.replica;

import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.FixedHashes;
import java.util.BitSet;

/** SCREEN: each row puts a page in one of its sets. A page is cleared by the first of its sets that agrees. */
final class ScreenSums extends PageHashSums {
    private final int rows;
    private final int sets;

    ScreenSums(SignaturePlan plan, long seed) {
        super(plan, seed, plan.rows() * plan.setsPerRow());
        rows = plan.rows();
        sets = plan.setsPerRow();
    }

    private int set(long placement, int row) {
        return row * sets + (int) FixedHashes.below(FixedHashes.draw(placement, row), sets);
    }

    @Override
    void add(int firstPage, long[] hashes, int count) {
        for (int i = 0; i < count; i++) {
            long placement = placement(firstPage + i);
            for (int row = 0; row < rows; row++) {
                values[set(placement, row)] ^= hashes[i];
            }
        }
    }

    @Override
    Finding compare(PageHashSums other, int pages) {
        BitSet agreeing = agreeing(other);
        return new Finding(
                pagesWhere(pages, page -> !isCleared(page, agreeing)), estimateFrom(agreeing, 1.0 / sets), false);
    }

    private boolean isCleared(int page, BitSet agreeing) {
        long placement = placement(page);
        for (int row = 0; row < rows; row++) {
            if (agreeing.get(set(placement, row))) {
                return true;
            }
        }
        return false;
    }

    /** Every row sums to the same total, so only the first one's last set is sent. */
    @Override
    void write(BitWriter out) {
        for (int i = 0; i < values.length; i++) {
            if (i < sets || i % sets != sets - 1) {
                out.write(values[i], plan.valueBits());
            }
        }
    }

    @Override
    void read(BitReader in) {
        long total = 0;
        for (int set = 0; set < sets; set++) {
            values[set] = in.read(plan.valueBits());
            total ^= values[set];
        }
        for (int row = 1; row < rows; row++) {
            int last = (row + 1) * sets - 1;
            values[last] = total;
            for (int set = row * sets; set < last; set++) {
                values[set] = in.read(plan.valueBits());
                values[last] ^= values[set];
            }
        }
    }
}
