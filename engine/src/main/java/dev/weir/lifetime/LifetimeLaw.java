package dev.weir.lifetime;

import static dev.weir.internal.Arguments.positive;

import org.hipparchus.special.Erf;
import org.hipparchus.special.Gamma;

/** A distribution of lifetimes. Times are in any one unit; the estimators give seconds. */
public abstract sealed class LifetimeLaw {
    /** The kinds that the fit chooses from. */
    public enum Family {
        /** P(L &gt; x) = (1 + shape x / scale)^(-1 / shape): uniform at shape -1, exponential at 0, Pareto above. */
        GENERALIZED_PARETO,
        /** P(L &gt; x) = exp(-(x / scale)^shape). */
        WEIBULL,
        /** The scale is the median, and the shape is the standard deviation of the logarithm. */
        LOGNORMAL
    }

    private final Family family;
    final double shape;
    final double scale;

    private LifetimeLaw(Family family, double shape, double scale) {
        this.family = family;
        this.shape = shape;
        this.scale = positive("a scale", scale);
    }

    /** A law from its two parameters, whose meanings each {@link Family} gives. */
    public static LifetimeLaw of(Family family, double shape, double scale) {
        return switch (family) {
            case GENERALIZED_PARETO -> new GeneralizedPareto(shape, scale);
            case WEIBULL -> new Weibull(positive("a shape", shape), scale);
            case LOGNORMAL -> new Lognormal(positive("a shape", shape), scale);
        };
    }

    /** A heavy tail: P(L &gt; x) = (1 + x / beta)^-alpha, as in (17). The mean is beta / (alpha - 1). */
    public static LifetimeLaw pareto(double alpha, double beta) {
        return new GeneralizedPareto(1 / positive("alpha", alpha), beta / alpha);
    }

    /** P(L &gt; x) = exp(-x / mean): how long a member has stayed says nothing of how long it will. */
    public static LifetimeLaw exponential(double mean) {
        return new GeneralizedPareto(0, mean);
    }

    /** Uniform from 0 to {@code longest}. */
    public static LifetimeLaw uniform(double longest) {
        return new GeneralizedPareto(-1, longest);
    }

    /** The formula that {@link #shape()} and {@link #scale()} belong to. */
    public Family family() {
        return family;
    }

    /** The parameter that sets how heavy the tail is. Its {@link Family} gives the formula. */
    public double shape() {
        return shape;
    }

    /** The parameter that stretches all lifetimes alike, in their unit. */
    public double scale() {
        return scale;
    }

    /** The same shape, stretched to this mean. */
    public LifetimeLaw withMean(double mean) {
        return of(family, shape, scale * mean / mean());
    }

    /** The share of members that stay longer than x: P(L &gt; x). */
    public abstract double survival(double x);

    /** The lifetime that this share of members outlasts. */
    public abstract double outlastedBy(double share);

    /** E[min(L, x)], the integral of the survival function up to x. */
    public abstract double meanUpTo(double x);

    /** Infinite for a Pareto law with alpha of 1 or less. */
    public abstract double mean();

    /** The residual lifetime that this share of the members alive at one moment outlasts: the inverse of (35). */
    double residualOutlastedBy(double share) {
        double target = (1 - share) * mean();
        double x = 0;
        // The integral is concave, so Newton's steps approach from below.
        for (double step = target; step > 1e-9 * x; step = (target - meanUpTo(x)) / survival(x)) {
            x += step;
        }
        return x;
    }

    @Override
    public String toString() {
        return family + "(shape " + shape + ", scale " + scale + ")";
    }

    private static final class GeneralizedPareto extends LifetimeLaw {
        GeneralizedPareto(double shape, double scale) {
            super(Family.GENERALIZED_PARETO, shape, scale);
        }

        private double cumulativeHazard(double x) {
            return shape == 0 ? x / scale : Math.log1p(Math.max(-1, shape * x / scale)) / shape;
        }

        /** (e^(a t) - 1) / a, which is t at a = 0. */
        private static double growth(double a, double t) {
            return a == 0 ? t : Math.expm1(a * t) / a;
        }

        @Override
        public double survival(double x) {
            return Math.exp(-cumulativeHazard(x));
        }

        @Override
        public double outlastedBy(double share) {
            return scale * growth(shape, -Math.log(share));
        }

        @Override
        public double meanUpTo(double x) {
            return scale * growth(shape - 1, cumulativeHazard(x));
        }

        @Override
        public double mean() {
            return shape < 1 ? scale / (1 - shape) : Double.POSITIVE_INFINITY;
        }

        @Override
        double residualOutlastedBy(double share) {
            return mean() * growth(shape / (1 - shape), -Math.log(share));
        }
    }

    private static final class Weibull extends LifetimeLaw {
        private final double mean;

        Weibull(double shape, double scale) {
            super(Family.WEIBULL, shape, scale);
            mean = scale * Gamma.gamma(1 + 1 / shape);
        }

        @Override
        public double survival(double x) {
            return Math.exp(-Math.pow(x / scale, shape));
        }

        @Override
        public double outlastedBy(double share) {
            return scale * Math.pow(-Math.log(share), 1 / shape);
        }

        @Override
        public double meanUpTo(double x) {
            double z = Math.pow(x / scale, shape);
            return z < 1e-16 ? x : z > 700 ? mean : mean * Gamma.regularizedGammaP(1 / shape, z);
        }

        @Override
        public double mean() {
            return mean;
        }
    }

    private static final class Lognormal extends LifetimeLaw {
        Lognormal(double shape, double scale) {
            super(Family.LOGNORMAL, shape, scale);
        }

        private static double above(double z) {
            return Erf.erfc(z / Math.sqrt(2)) / 2;
        }

        @Override
        public double survival(double x) {
            return above(Math.log(x / scale) / shape);
        }

        @Override
        public double outlastedBy(double share) {
            return scale * Math.exp(shape * Math.sqrt(2) * Erf.erfcInv(2 * share));
        }

        @Override
        public double meanUpTo(double x) {
            return mean() * above(shape - Math.log(x / scale) / shape) + x * survival(x);
        }

        @Override
        public double mean() {
            return scale * Math.exp(shape * shape / 2);
        }
    }
}
