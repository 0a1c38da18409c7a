package dev.weir.replica;

import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.FixedHashes;
import java.util.Arrays;
import java.util.BitSet;

/**
 * FIND_SUSPECTS with one-bit sums, 64 rows to a word. A page is in half of the sets, and gives each a fresh bit of its
 * hash: with one bit for all rows, half of the bad pages would never show.
 */
final class SuspectSums extends PageHashSums {
    SuspectSums(SignaturePlan plan, long seed) {
        super(plan, seed, (plan.rows() + Long.SIZE - 1) / Long.SIZE);
    }

    private int rowsIn(int word) {
        return Math.min(Long.SIZE, plan.rows() - word * Long.SIZE);
    }

    @Override
    void add(int firstPage, long[] hashes, int count) {
        for (int i = 0; i < count; i++) {
            long placement = placement(firstPage + i);
            for (int word = 0; word < values.length; word++) {
                values[word] ^= FixedHashes.draw(placement, word) & FixedHashes.draw(hashes[i], word);
            }
        }
    }

    @Override
    Finding compare(PageHashSums other, int pages) {
        long[] disagreeing = new long[values.length];
        Arrays.setAll(disagreeing, word -> (values[word] ^ other.values[word]) & BitWriter.mask(rowsIn(word)));
        BitSet suspects = pagesWhere(pages, page -> {
            long placement = placement(page);
            int count = 0;
            for (int word = 0; word < disagreeing.length; word++) {
                count += Long.bitCount(FixedHashes.draw(placement, word) & disagreeing[word]);
            }
            return count >= plan.threshold();
        });
        return new Finding(suspects, Double.POSITIVE_INFINITY, false);
    }

    @Override
    void write(BitWriter out) {
        for (int word = 0; word < values.length; word++) {
            out.write(values[word], rowsIn(word));
        }
    }

    @Override
    void read(BitReader in) {
        Arrays.setAll(values, word -> in.read(rowsIn(word)));
    }
}
