package dev.weir.lifetime;

import static dev.weir.internal.Arguments.positive;

/** What each method converges to when it polls a churn at one interval, however many members there are. */
public final class BiasModel {
    private static final int CELLS_A_PERIOD = 1024;
    private static final int PERIODS = 64;

    private final Churn churn;
    private final LifetimeLaw law;
    private final double interval;

    /** Models polls that are {@code interval} apart, in the unit of the churn's lifetimes. */
    public BiasModel(Churn churn, double interval) {
        this.churn = churn;
        this.interval = positive("the interval", interval);
        law = churn.law;
    }

    /** The share of stays that last j to j + 1 intervals and are seen only j times: (5), and (68) over one period. */
    public double roundedDown(int j) {
        long polls = Math.max(1, Math.round(churn.period / interval));
        int cells = (int) Math.max(8, CELLS_A_PERIOD / polls);
        double width = interval / cells;
        double seenMore = 0;
        double arrivals = 0;
        for (int cell = 0; cell < cells; cell++) {
            double wait = cell * width;
            double weight = 0;
            for (long poll = 1; poll <= polls; poll++) {
                weight += churn.rate((double) poll * interval - wait - width / 2);
            }
            seenMore += weight * (law.meanUpTo(j * interval + wait + width) - law.meanUpTo(j * interval + wait));
            arrivals += weight * width;
        }
        return law.survival(j * interval) - seenMore / arrivals;
    }

    /** The create-based method's P(L &gt; j intervals): E_B of (20), and (67). */
    public double createBased(int j) {
        return (law.survival(j * interval) - roundedDown(j)) / (1 - roundedDown(0));
    }

    /** The same among the stays that end within the horizon: E_A of (20). */
    public double createBasedWithin(int j, int horizon) {
        return (createBased(j) - createBased(horizon)) / (1 - createBased(horizon));
    }

    /** The share of those alive at a moment who are gone x later: (83), which is (35) for stationary churn. */
    public double residualShare(double x, double moment) {
        return 1 - aliveLater(x, moment) / aliveLater(0, moment);
    }

    /** RIDE's P(L &gt; j intervals) from a snapshot at a moment, with its three-point derivative. */
    public double ride(int j, double moment) {
        return (residualShare((j + 1) * interval, moment) - residualShare((j - 1) * interval, moment))
                * rideMean(moment)
                / (2 * interval);
    }

    /** The mean lifetime that RIDE finds from a snapshot at a moment. */
    public double rideMean(double moment) {
        return 2 * interval / (4 * residualShare(interval, moment) - residualShare(2 * interval, moment));
    }

    /** Sums over ages. Past some periods the survival function is too flat for the cycle to matter. */
    private double aliveLater(double x, double moment) {
        double width = churn.period / CELLS_A_PERIOD;
        double sum = 0;
        double before = law.meanUpTo(x);
        for (int cell = 1; cell <= CELLS_A_PERIOD * PERIODS; cell++) {
            double upTo = law.meanUpTo(x + cell * width);
            sum += churn.rate(moment - (cell - 0.5) * width) * (upTo - before);
            before = upTo;
        }
        return sum + law.mean() - before;
    }
}
