package dev.weir.replica;

import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.FixedHashes;
import java.util.BitSet;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** One scheme's sums over the page hashes of one copy. Which page goes in which sum follows from the seed. */
abstract class PageHashSums {
    /**
     * @param pages those that may differ, or null when the sums tell only that too many do
     * @param estimate about how many really differ; infinite when the sums cannot tell
     * @param exact whether no other page is among them, however many differ
     */
    record Finding(@Nullable BitSet pages, double estimate, boolean exact) {
        static final Finding UNKNOWN = new Finding(null, Double.POSITIVE_INFINITY, false);

        static Finding exactly(BitSet pages) {
            return new Finding(pages, pages.cardinality(), true);
        }
    }

    final SignaturePlan plan;
    final long[] values;
    private final long seed;

    PageHashSums(SignaturePlan plan, long seed, int values) {
        this.plan = plan;
        this.seed = FixedHashes.draw(seed, -2);
        this.values = new long[values];
    }

    static PageHashSums of(SignaturePlan plan, long seed, int differences) {
        return switch (plan.scheme()) {
            case SCREEN -> new ScreenSums(plan, seed);
            case INNOCENTS -> new InnocentSums(plan, seed, differences);
            case SUSPECTS -> new SuspectSums(plan, seed);
            case SYNDROME -> new Syndromes(plan, seed);
            case LIST -> new PageList(plan, seed);
        };
    }

    /** Adds consecutive pages. Batches may come in any order. */
    abstract void add(int firstPage, long[] hashes, int count);

    /** Finds the pages, of the first so many, in which the other copy may differ. */
    abstract Finding compare(PageHashSums other, int pages);

    void write(BitWriter out) {
        for (long value : values) {
            out.write(value, plan.valueBits());
        }
    }

    void read(BitReader in) {
        for (int i = 0; i < values.length; i++) {
            values[i] = in.read(plan.valueBits());
        }
    }

    /** The start of the random sequence that places a page. */
    final long placement(int page) {
        return FixedHashes.draw(seed, page);
    }

    /** The sums that are the same in both copies. */
    final BitSet agreeing(PageHashSums other) {
        BitSet same = new BitSet(values.length);
        for (int i = 0; i < values.length; i++) {
            same.set(i, ((values[i] ^ other.values[i]) & BitWriter.mask(plan.valueBits())) == 0);
        }
        return same;
    }

    /** How many differences leave this many sums agreeing, when each is in a sum with the given chance. */
    final double estimateFrom(BitSet agreeing, double membership) {
        return Math.log((double) agreeing.cardinality() / values.length) / Math.log1p(-membership);
    }

    static BitSet pagesWhere(int pages, IntPredicate suspect) {
        BitSet found = new BitSet();
        for (int page = 0; page < pages; page++) {
            if (suspect.test(page)) {
                found.set(page);
            }
        }
        return found;
    }
}
