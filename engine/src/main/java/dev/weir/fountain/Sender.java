package dev.weir.fountain;

import dev.weir.internal.FixedHashes;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.TreeSummary;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.SplittableRandom;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Picks the symbols that go to one receiver, and writes them as batches. To refresh the receiver's summary, make a new
 * sender from the new one. A sender draws on what its working set held when it was made. For one thread at a time.
 */
public final class Sender {
    /** Below this containment, recoding wastes more than repeats do. */
    private static final double LEAST_TO_RECODE = 0.25;
    /** How far a search of a tree goes on after a match. */
    private static final int CORRECTION = 3;

    private final FountainCode code;
    private final ObjLongConsumer<XorQueue> parts;
    private final Choice choice;
    private final XorQueue sums;

    /** Gives the ids of each next symbol, and null when there is none. */
    interface Choice {
        long @Nullable [] next();
    }

    Sender(FountainCode code, ObjLongConsumer<XorQueue> parts, Choice choice) {
        this.code = code;
        this.parts = parts;
        this.choice = choice;
        sums = new XorQueue(code);
    }

    /** New symbols without end. Senders with different seeds make different ones. */
    public static Sender fresh(Encoder encoder, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return new Sender(encoder.code, encoder::addTo, () -> new long[] {random.nextLong()});
    }

    /** Symbols at random, with repeats. */
    public static Sender uninformed(WorkingSet held, long seed) {
        long[] ids = held.ids();
        SplittableRandom random = new SplittableRandom(seed);
        return of(held, () -> ids.length == 0 ? null : new long[] {ids[random.nextInt(ids.length)]});
    }

    /**
     * Guesses from the receiver's {@link WorkingSet#sketch()}. If it has few of these symbols they go in shuffled
     * order, and otherwise, or once they run out, recoded.
     *
     * @param wanted how many new symbols the receiver needs
     * @param sent how many earlier senders with this seed have sent it, so that the order goes on from there
     */
    public static Sender speculative(WorkingSet held, MinWiseDigest receiver, int wanted, long seed, int sent) {
        // A guess that is too high costs more than one that is too low.
        double containment = Math.min(0.95, Math.floor(20 * held.shareIn(receiver)) / 20);
        long[] ids = held.ids();
        Choice recoded = new Recoding(ids, containment, wanted, FixedHashes.draw(seed, sent));
        Choice shuffled = shuffled(LongStream.of(ids), seed, containment < LEAST_TO_RECODE ? sent : ids.length);
        return of(held, () -> {
            long[] next = shuffled.next();
            return next != null ? next : recoded.next();
        });
    }

    /** Only recoded symbols, for a receiver that has this share of these symbols and needs so many more. */
    public static Sender recoded(WorkingSet held, double containment, int wanted, long seed) {
        if (!(containment >= 0 && containment < 1)) {
            throw new IllegalArgumentException("the containment must be from 0 to below 1, not " + containment);
        }
        return of(held, new Recoding(held.ids(), containment, wanted, seed));
    }

    /**
     * The symbols that a summary of the receiver's certainly lacks, in random order and once each.
     *
     * @param receiver its {@link WorkingSet#filter} or {@link WorkingSet#tree}
     * @param among the ids to consider. Senders that are given different ones never send the same symbol
     */
    public static Sender reconciled(WorkingSet held, Sketch receiver, LongPredicate among, long seed) {
        LongStream.Builder lacking = LongStream.builder();
        if (receiver instanceof BloomFilter filter) {
            LongStream.of(held.ids()).filter(id -> !filter.mightContain(id)).forEach(lacking);
        } else if (receiver instanceof TreeSummary tree) {
            held.ownTree().forEachMissing(tree, CORRECTION, lacking);
        } else {
            throw new IllegalArgumentException("reconciling needs a Bloom filter or a tree");
        }
        return of(held, shuffled(lacking.build().filter(among), seed, 0));
    }

    private static Sender of(WorkingSet held, Choice choice) {
        return new Sender(held.code, held::addTo, choice);
    }

    /** Ordered by a hash, so a set that has grown keeps the order of its older symbols. */
    private static Choice shuffled(LongStream ids, long seed, int skip) {
        PrimitiveIterator.OfLong order =
                ids.map(id -> FixedHashes.mix(id + seed)).sorted().skip(skip).iterator();
        return () -> order.hasNext() ? new long[] {FixedHashes.unmix(order.nextLong()) - seed} : null;
    }

    /**
     * Writes a batch at a buffer's position, and moves that past it.
     *
     * @param out with room for {@link FountainCode#batchBytes}
     * @return the number of symbols, which is below {@code count} only when there are no more
     */
    public int send(int count, ByteBuffer out) {
        XorQueue.address(out, code.batchBytes(count));
        return write(count, out);
    }

    int write(int count, ByteBuffer out) {
        List<long[]> members = new ArrayList<>(count);
        for (long[] ids; members.size() < count && (ids = choice.next()) != null; ) {
            members.add(ids);
        }
        SymbolBatch.writeHead(members, out);
        int bytes = members.size() * code.symbolSize();
        long target = XorQueue.address(out, bytes);
        try {
            for (long[] ids : members) {
                sums.start(target);
                for (long id : ids) {
                    parts.accept(sums, id);
                }
                target += code.symbolSize();
            }
            sums.run();
        } finally {
            Reference.reachabilityFence(parts);
        }
        out.position(out.position() + bytes);
        return members.size();
    }
}
