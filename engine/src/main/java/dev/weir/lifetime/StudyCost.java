package dev.weir.lifetime;

import static dev.weir.internal.Arguments.positive;
import static dev.weir.internal.Arguments.probability;

import org.hipparchus.analysis.UnivariateFunction;
import org.hipparchus.analysis.integration.gauss.GaussIntegrator;
import org.hipparchus.analysis.integration.gauss.GaussIntegratorFactory;

/**
 * The probes that a study of a stationary population takes, for each member alive at one moment. Listing a member
 * counts as one probe. Each method tells lifetimes up to the horizon.
 */
public final class StudyCost {
    private static final GaussIntegrator RULE = new GaussIntegratorFactory().legendre(64, 0, 1);

    private final LifetimeLaw law;
    private final double interval;
    private final double horizon;

    /**
     * Prices polls that are {@code interval} apart. All times are in the law's unit, and the law must have a finite
     * mean.
     */
    public StudyCost(LifetimeLaw law, double interval, double horizon) {
        if (Double.isInfinite(law.mean())) {
            throw new IllegalArgumentException("lifetimes without a mean have no steady state: " + law);
        }
        this.law = law;
        this.interval = positive("the interval", interval);
        this.horizon = positive("the horizon", horizon);
    }

    /** The cost of listing everyone at every poll and then following the arrivals (44). It cannot subsample. */
    public double createBased() {
        return (horizon + followed(horizon) - horizon * (1 - gone(horizon))) / interval;
    }

    /** The cost of making one list and following a share of its members (49). */
    public double ride(double share) {
        return uRide(share, 1, horizon);
    }

    /**
     * Several lists at random gaps; the same share of members is followed throughout, for the horizon after the last
     * list. Unlike the dissertation's Table III, this charges every list, and a member of several only once.
     */
    public double uRide(double share, int snapshots, double meanGap) {
        positive("the number of snapshots", snapshots);
        double longest = 30 * positive("the gap", meanGap);
        double between = integral(x -> (1 - gone(x)) * Math.exp(-x / meanGap), longest);
        return snapshots + probability(share) * ((snapshots - 1) * between + followed(horizon)) / interval;
    }

    /** The different members that those lists hold: (110), with H averaged over the gaps. */
    public double membersListed(int snapshots, double meanGap) {
        return 1 + (snapshots - 1) * integral(x -> gone(x) * Math.exp(-x / meanGap) / meanGap, 30 * meanGap);
    }

    private double gone(double x) {
        return law.meanUpTo(x) / law.mean();
    }

    private double followed(double atMost) {
        return integral(x -> 1 - gone(x), atMost);
    }

    /** The substitution crowds the points toward 0, where a heavy tail bends. */
    private static double integral(UnivariateFunction f, double to) {
        return RULE.integrate(u -> 4 * to * u * u * u * f.value(to * u * u * u * u));
    }
}
