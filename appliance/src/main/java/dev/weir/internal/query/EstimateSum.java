package dev.weir.internal.query;

import dev.weir.Estimate;

/** Adds estimates whose errors are uncorrelated, as those of different windows are. */
final class EstimateSum {
    private double sum;
    private double squaredMargins;

    /** The wider side is the statistical one, as a certain bound may have narrowed the other. */
    void add(Estimate part) {
        double margin = Math.max(part.high() - part.estimate(), part.estimate() - part.low());
        sum += part.estimate();
        squaredMargins += margin * margin;
    }

    void add(EstimateSum other) {
        sum += other.sum;
        squaredMargins += other.squaredMargins;
    }

    Estimate total() {
        double margin = Math.sqrt(squaredMargins);
        return new Estimate(sum, sum - margin, sum + margin);
    }
}
