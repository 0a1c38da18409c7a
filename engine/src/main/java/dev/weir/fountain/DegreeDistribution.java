package dev.weir.fountain;

import dev.weir.internal.FixedHashes;
import java.util.Arrays;

/** How many inputs a symbol sums: the robust soliton law with c = 0.03 and delta = 0.5. */
final class DegreeDistribution {
    /** Up to here each input is in a symbol with chance 1/2. That is as cheap, and needs only 1.6 symbols more. */
    private static final int MOST_DENSE = 128;

    /** The share of symbols up to each degree. Java's arithmetic and StrictMath give the same on every machine. */
    private final double[] upTo;

    DegreeDistribution(int inputs) {
        upTo = new double[inputs + 1];
        double ripple = 0.03 * StrictMath.log(inputs / 0.5) * Math.sqrt(inputs);
        int spike = (int) (inputs / ripple);
        double ways = 1;
        for (int degree = 1; degree <= inputs; degree++) {
            double weight;
            if (inputs <= MOST_DENSE) {
                ways *= (inputs - degree + 1.0) / degree;
                weight = ways;
            } else {
                weight = degree == 1 ? 1.0 / inputs : 1 / (degree * (degree - 1.0));
                weight += degree < spike ? ripple / degree / inputs : 0;
                weight += degree == spike ? ripple * StrictMath.log(ripple / 0.5) / inputs : 0;
            }
            upTo[degree] = upTo[degree - 1] + weight;
        }
        double total = upTo[inputs];
        Arrays.setAll(upTo, degree -> upTo[degree] / total);
    }

    /** The search takes as many steps as the symbol has inputs, and mispredicts only the last. */
    int of(long draw) {
        double share = FixedHashes.unit(draw);
        int degree = 1;
        while (upTo[degree] < share) {
            degree++;
        }
        return degree;
    }
}
