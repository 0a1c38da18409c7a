package dev.weir.estimate;

import java.util.function.DoublePredicate;

/** Bisection on a logarithmic scale. Unlike a root finder's, its answer always meets the condition. */
final class LogBisection {
    private LogBisection() {}

    /** The smallest positive value in the range for which a rising condition holds; {@code high} if none does. */
    static double smallest(double low, double high, DoublePredicate holds) {
        return holds.test(low) ? low : boundary(low, high, holds);
    }

    /** The largest positive value in the range for which a falling condition holds; {@code low} if none does. */
    static double largest(double low, double high, DoublePredicate holds) {
        return holds.test(high) ? high : boundary(high, low, holds);
    }

    private static double boundary(double failing, double holding, DoublePredicate holds) {
        double bad = failing;
        double good = holding;
        for (int step = 0; step < 36; step++) {
            double middle = Math.sqrt(bad * good);
            if (holds.test(middle)) {
                good = middle;
            } else {
                bad = middle;
            }
        }
        return good;
    }
}
