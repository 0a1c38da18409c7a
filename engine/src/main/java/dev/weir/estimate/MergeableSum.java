package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.internal.TopList;
import java.nio.ByteBuffer;

/**
 * A sum in a form that can be added to others.
 *
 * @param counted what is certain
 * @param sum the estimate
 * @param unseen the most that may be missing from it, as a list was cut
 */
record MergeableSum(double counted, double sum, double variance, double unseen) implements TopList.Sum<MergeableSum> {
    static final int BYTES = 4 * Double.BYTES;
    static final MergeableSum ZERO = new MergeableSum(0, 0, 0, 0);

    @Override
    public MergeableSum plus(MergeableSum other) {
        return new MergeableSum(
                counted + other.counted, sum + other.sum, variance + other.variance, unseen + other.unseen);
    }

    @Override
    public MergeableSum plusUnseen(double more) {
        return new MergeableSum(counted, sum, variance, Math.max(0, unseen + more));
    }

    @Override
    public double atMost() {
        return atMost(sum, variance, unseen);
    }

    static double atMost(double sum, double variance, double unseen) {
        return sum + SumEstimator.margin(variance) + unseen;
    }

    Estimate estimate(double lowestProbability, double largestStep, double padding, double total) {
        Estimate seen = SumEstimator.interval(sum, variance + padding, lowestProbability, largestStep);
        return new Estimate(sum, seen.low(), seen.high() + unseen).within(counted, total);
    }

    void write(ByteBuffer out) {
        out.putDouble(counted).putDouble(sum).putDouble(variance).putDouble(unseen);
    }

    /** The estimate of a sparse bin of sizes can be negative. */
    static MergeableSum read(ByteBuffer in) {
        return new MergeableSum(number(in, 0), number(in, -0x1p200), number(in, 0), number(in, 0));
    }

    static double number(ByteBuffer in, double least) {
        double number = in.getDouble();
        if (!(number >= least && number <= 0x1p200)) {
            throw new IllegalArgumentException("it has the figure " + number);
        }
        return number;
    }
}
