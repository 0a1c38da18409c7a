package dev.weir.fountain;

import dev.weir.internal.FixedHashes;

/** Turns ids into distinct, uniform inputs, by Floyd's sampling. Stored symbols depend on it, so it never changes. */
final class InputPicker {
    final int[] chosen;
    private final DegreeDistribution degrees;
    private final boolean[] taken;

    InputPicker(FountainCode code) {
        degrees = code.degrees;
        chosen = new int[code.inputs()];
        taken = new boolean[code.inputs()];
    }

    /** Fills the start of {@link #chosen}, and returns how far. */
    int choose(long id) {
        long seed = FixedHashes.mix(id);
        int degree = degrees.of(FixedHashes.draw(seed, 0));
        for (int i = 0; i < degree; i++) {
            int highest = chosen.length - degree + i;
            int input = (int) FixedHashes.below(FixedHashes.draw(seed, i + 1L), highest + 1L);
            chosen[i] = taken[input] ? highest : input;
            taken[chosen[i]] = true;
        }
        for (int i = 0; i < degree; i++) {
            taken[chosen[i]] = false;
        }
        return degree;
    }
}
