package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.SumEstimator;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.store.WindowSummary;

/**
 * The coarsest sampling behind some sums, by which their intervals are padded.
 *
 * @param meteredProbability the lowest with which a meter admitted flows
 * @param collectedProbability the lowest of a collected flow, to which the weights belong
 */
record Sampling(double meteredProbability, double collectedProbability, SampleWeights weights) {
    static final Sampling NONE = new Sampling(1, 1, SampleWeights.NONE);

    static Sampling of(WindowSummary window) {
        double lowest = window.totals().lowestProbability();
        return window.totals().collected() == null
                ? new Sampling(lowest, 1, SampleWeights.NONE)
                : new Sampling(1, lowest, window.weightsOrNone());
    }

    Sampling or(Sampling other) {
        return new Sampling(
                Math.min(meteredProbability, other.meteredProbability),
                Math.min(collectedProbability, other.collectedProbability),
                weights.max(other.weights));
    }

    Sampling ofMetered() {
        return new Sampling(meteredProbability, 1, SampleWeights.NONE);
    }

    Sampling ofCollected() {
        return new Sampling(1, collectedProbability, weights);
    }

    double lowestProbability() {
        return Math.min(meteredProbability, collectedProbability);
    }

    /** {@code largestStep} is the most that one metered packet adds to the sum. */
    Estimate interval(Measure measure, double sum, double variance, double largestStep) {
        return SumEstimator.interval(sum, variance + measure.padding(weights), meteredProbability, largestStep);
    }
}
