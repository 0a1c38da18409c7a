package dev.weir.ring;

import dev.weir.internal.Arguments;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;

/**
 * Where a new member gets its keys. Use {@link #balanced()}. The others are the paper's: they give each member one
 * zone, balance worse than Ketama, and hand a leaver's zone to its predecessor. {@link ZoneBounds} says how they fare.
 */
public final class Joining {
    private static final int MAX_SAMPLES = 1 << 16;

    private final BiFunction<RingDraft, Long, Policy> policies;

    /** Keeps a layout as members come and go. */
    interface Policy {
        /** The member is in the layout, with no zone. */
        void join(RingDraft.Member member);

        /** The member is out of the layout, but for its zones. */
        void leave(RingDraft.Member member);

        int maxWeight();
    }

    private Joining(BiFunction<RingDraft, Long, Policy> policies) {
        this.policies = policies;
    }

    Policy policy(RingDraft layout, long seed) {
        return policies.apply(layout, seed);
    }

    /**
     * A new member takes a zone from each of the eleven most loaded, and a leaver's zones go to the least loaded. With
     * equal weights a member has at most 16 zones, and joins keep every load below 1.10.
     */
    public static Joining balanced() {
        return new Joining((layout, seed) -> new Balancing(layout));
    }

    /** Splits a zone at a random position: classic consistent hashing, with one point a member. */
    public static Joining randomSplit() {
        return new Joining((layout, seed) -> new Splitting(layout, seed, (ring, random) -> random.getAsLong()));
    }

    /** Halves the zone at a random position. */
    public static Joining centreSplit() {
        return randomSamples(1);
    }

    /** Halves the largest of the zones at so many random positions. */
    public static Joining randomSamples(int samples) {
        Arguments.range("the number of samples", samples, 1, MAX_SAMPLES);
        return halving((ring, random) -> Splitting.largest(ring, samples, random));
    }

    /** The same at evenly spaced positions, from a random one on. */
    public static Joining evenSamples(int samples) {
        long step = Long.divideUnsigned(-1, Arguments.range("the number of samples", samples, 1, MAX_SAMPLES)) + 1;
        return halving((ring, random) -> {
            long[] position = {random.getAsLong()};
            return Splitting.largest(ring, samples, () -> position[0] += step);
        });
    }

    /** Halves the largest zone that it sees among the neighbours along a random walk on a de Bruijn graph. */
    public static Joining randomWalk(int base, int hops) {
        return walk(base, hops, false);
    }

    /** The same, always going on to the largest neighbour. */
    public static Joining biasedWalk(int base, int hops) {
        return walk(base, hops, true);
    }

    private static Joining walk(int base, int hops, boolean biased) {
        Arguments.range("the base of a de Bruijn graph", base, 2, 256);
        Arguments.range("the hops of a walk", hops, 0, 256);
        return halving((ring, random) -> Splitting.walk(ring, base, hops, biased, random));
    }

    private static Joining halving(BiFunction<RingDraft, LongSupplier, RingDraft.Zone> choice) {
        return new Joining((layout, seed) -> new Splitting(layout, seed, (ring, random) -> {
            RingDraft.Zone zone = choice.apply(ring, random);
            return zone.start + ((zone.length() - 1) >>> 1) + 1;
        }));
    }
}
