package dev.weir.estimate;

import static dev.weir.estimate.Estimators.missedChance;
import static dev.weir.estimate.Estimators.sampledChance;

import dev.weir.internal.Arguments;
import java.math.BigDecimal;
import java.math.MathContext;

/**
 * What sampling at a fixed probability does to one flow. Everything but {@link #sampledProbability()} is conditional on
 * the flow having been sampled.
 *
 * @param size the flow's true size in packets
 * @param p the chance that a packet admits a flow which is not yet in the table
 */
public record FlowModel(long size, double p) {
    /** In doubles the error formulas cancel to noise when size * p is small. */
    private static final MathContext DIGITS = new MathContext(100);

    /** Refuses a size below 1, and a probability that is not above 0 and at most 1. */
    public FlowModel {
        Arguments.size(size);
        Arguments.probability(p);
    }

    /** The chance that the flow gets a record at all: 1 - (1 - p)^size. */
    public double sampledProbability() {
        return sampledChance((double) size, p);
    }

    /** The chance that its record counts exactly {@code residual} packets (126). */
    public double residualProbability(long residual) {
        boolean possible = residual >= 1 && residual <= size;
        return possible ? p * missedChance((double) (size - residual), p) / sampledProbability() : 0;
    }

    /** The mean number of packets that its record counts (127). */
    public double meanResidual() {
        BigDecimal mean = exactSize().divide(BigDecimal.ONE.subtract(missed()), DIGITS);
        return mean.subtract(BigDecimal.ONE.divide(exactP(), DIGITS)).doubleValue() + 1;
    }

    /** The mean of {@link Estimators#summableFlowSize}, which is above the true size (133). */
    public double meanSummableSize() {
        return (double) size / sampledProbability();
    }

    /** The relative RMS error of {@link Estimators#summableFlowSize}: (135), whose printed l(l - 1) should be l^2. */
    public double summableSizeError() {
        BigDecimal s = BigDecimal.ONE.subtract(exactP());
        return relativeError(
                s.subtract(exactSize().multiply(exactP()).pow(2).add(s).multiply(missed())));
    }

    /** The relative RMS error of {@link Estimators#flowSize} (143). */
    public double sizeError() {
        BigDecimal s = BigDecimal.ONE.subtract(exactP());
        BigDecimal missed = missed();
        BigDecimal middle = exactSize().multiply(exactP()).multiply(s.add(BigDecimal.ONE));
        return relativeError(s.subtract(middle.add(missed.multiply(s)).multiply(missed)));
    }

    private double relativeError(BigDecimal numerator) {
        BigDecimal denominator = exactSize().multiply(exactP()).pow(2).multiply(BigDecimal.ONE.subtract(missed()));
        return Math.sqrt(Math.max(0, numerator.divide(denominator, DIGITS).doubleValue()));
    }

    /** s^size. */
    private BigDecimal missed() {
        if (missedChance((double) size, p) < 1e-100) {
            return BigDecimal.ZERO;
        }
        BigDecimal power = BigDecimal.ONE;
        BigDecimal square = BigDecimal.ONE.subtract(exactP());
        for (long rest = size; rest != 0; rest >>>= 1) {
            power = (rest & 1) == 0 ? power : power.multiply(square, DIGITS);
            square = square.multiply(square, DIGITS);
        }
        return power;
    }

    private BigDecimal exactSize() {
        return BigDecimal.valueOf(size);
    }

    private BigDecimal exactP() {
        return BigDecimal.valueOf(p);
    }
}
