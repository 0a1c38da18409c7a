package dev.weir.internal.plan;

import dev.weir.ring.Joining;
import dev.weir.ring.ZoneBounds;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The ways to place a new member on a ring: Weir's own, and then those of the paper on zone balance. */
public enum JoinScheme {
    BALANCED,
    RANDOM_SPLIT,
    CENTRE_SPLIT,
    RANDOM_SAMPLES,
    EVEN_SAMPLES,
    RANDOM_WALK,
    BIASED_WALK;

    /** The chance that a bound of the paper does not hold. */
    static final double FAILURE = 0.01;

    private static final double BALANCED_BOUND = 1.1;
    /** The paper's walks see the 8 neighbours of each of three members. */
    private static final int WALK_BASE = 8;

    private static final int WALK_HOPS = 2;

    /** Reads names with commas between them, or "all". */
    public static List<JoinScheme> parse(String names) {
        if (names.equalsIgnoreCase("all")) {
            return List.of(values());
        }
        return Arrays.stream(names.split(",", -1))
                .map(JoinScheme::named)
                .distinct()
                .toList();
    }

    private static JoinScheme named(String name) {
        for (JoinScheme scheme : values()) {
            if (scheme.label().equalsIgnoreCase(name.strip())) {
                return scheme;
            }
        }
        throw new IllegalArgumentException("--scheme: '" + name + "' is not all, or one of "
                + Arrays.stream(values()).map(JoinScheme::label).collect(Collectors.joining(", ")));
    }

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    Joining joining(int samples) {
        return switch (this) {
            case BALANCED -> Joining.balanced();
            case RANDOM_SPLIT -> Joining.randomSplit();
            case CENTRE_SPLIT -> Joining.centreSplit();
            case RANDOM_SAMPLES -> Joining.randomSamples(samples);
            case EVEN_SAMPLES -> Joining.evenSamples(samples);
            case RANDOM_WALK -> Joining.randomWalk(WALK_BASE, WALK_HOPS);
            case BIASED_WALK -> Joining.biasedWalk(WALK_BASE, WALK_HOPS);
        };
    }

    /** On the largest load of equal members that only joined. NaN where none is known. */
    double bound(int members, int samples) {
        ZoneBounds bounds = new ZoneBounds(members, FAILURE);
        double bound =
                switch (this) {
                    case BALANCED -> BALANCED_BOUND;
                    case RANDOM_SPLIT -> bounds.randomSplitLargest().high();
                    case CENTRE_SPLIT -> Math.scalb((double) members, -bounds.centreSplitLeastDepth());
                    case RANDOM_SAMPLES -> bounds.randomSamplesLargest(samples);
                    case EVEN_SAMPLES -> bounds.evenSamplesLargestAtMost(samples);
                    case RANDOM_WALK, BIASED_WALK -> Double.NaN;
                };
        return Math.min(bound, members);
    }
}
