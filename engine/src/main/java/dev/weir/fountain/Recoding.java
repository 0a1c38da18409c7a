package dev.weir.fountain;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Sums of held symbols. The number of them that are new to the receiver follows a soliton law, cut off where the
 * receiver would have enough. It is fixed, as a degree that climbs with the count sent can outrun a receiver for good.
 */
final class Recoding implements Sender.Choice {
    private static final double SINGLES = 0.03;

    private final long[] ids;
    private final double newShare;
    private final double mostNew;
    private final SplittableRandom random;

    Recoding(long[] ids, double containment, int wanted, long seed) {
        this.ids = ids;
        newShare = 1 - containment;
        mostNew = Math.ceil(1 / (1 - Math.min(0.98, Math.max(1, wanted) / (newShare * ids.length))));
        random = new SplittableRandom(seed);
    }

    @Override
    public long @Nullable [] next() {
        double fresh = random.nextDouble() < SINGLES ? 1 : Math.min(mostNew, Math.ceil(1 / random.nextDouble()));
        int degree =
                (int) Math.min(Math.min(SymbolBatch.MAX_MEMBERS, ids.length), fresh / newShare + random.nextDouble());
        // Of a few symbols, the sum of all would come up every time.
        degree = degree > 1 && 2 * degree > ids.length ? random.nextInt(degree) + 1 : degree;
        for (int i = 0; i < degree; i++) {
            int other = random.nextInt(i, ids.length);
            long id = ids[other];
            ids[other] = ids[i];
            ids[i] = id;
        }
        return degree == 0 ? null : Arrays.copyOf(ids, degree);
    }
}
