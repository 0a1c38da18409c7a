package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.SumEstimator;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.WindowSummary;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;

/**
 * The coarsest sampling behind some sums, by which their intervals are padded.
 *
 * @param meteredProbability the lowest with which a meter admitted flows
 * @param collectedProbability the lowest of a collected flow, to which the weights belong
 * @param rollups the part of those two that comes from rollups, whose samples are of flows of either kind
 */
public record Sampling(
        double meteredProbability, double collectedProbability, SampleWeights weights, SampleWeights rollups) {
    static final Sampling NONE = new Sampling(1, 1, SampleWeights.NONE);

    Sampling(double meteredProbability, double collectedProbability, SampleWeights weights) {
        this(meteredProbability, collectedProbability, weights, SampleWeights.NONE);
    }

    /** Of sums over a window's records. */
    static Sampling ofRecords(WindowSummary window) {
        Rollup rollup = window.rollup();
        return rollup == null ? of(window) : of(window).or(ofRollups(rollup.weights()));
    }

    private static Sampling ofRollups(SampleWeights rollups) {
        return new Sampling(1, 1 / Math.max(1, rollups.flows()), rollups, rollups);
    }

    Sampling ofRollups() {
        return ofRollups(rollups);
    }

    /** Of the figures in a window's summary. */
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
                weights.max(other.weights),
                rollups.max(other.rollups));
    }

    Sampling ofMetered() {
        return new Sampling(meteredProbability, 1, SampleWeights.NONE).or(ofRollups());
    }

    Sampling ofCollected() {
        return new Sampling(1, collectedProbability, weights, rollups);
    }

    double lowestProbability() {
        return Math.min(meteredProbability, collectedProbability);
    }

    /** {@code largestStep} is the most that one metered packet adds to the sum. */
    Estimate interval(Measure measure, double sum, double variance, double largestStep) {
        return SumEstimator.interval(sum, variance + measure.padding(weights), meteredProbability, largestStep);
    }

    void write(DataOutput out) throws IOException {
        out.writeDouble(meteredProbability);
        out.writeDouble(collectedProbability);
        for (SampleWeights some : List.of(weights, rollups)) {
            out.writeDouble(some.flows());
            out.writeDouble(some.packets());
            out.writeDouble(some.bytes());
            out.writeBoolean(some.flowsOnlySeen());
        }
    }

    static Sampling read(DataInput in) throws IOException {
        return new Sampling(in.readDouble(), in.readDouble(), readWeights(in), readWeights(in));
    }

    private static SampleWeights readWeights(DataInput in) throws IOException {
        return new SampleWeights(in.readDouble(), in.readDouble(), in.readDouble(), in.readBoolean());
    }
}
