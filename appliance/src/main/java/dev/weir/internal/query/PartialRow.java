package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.FormatException;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/** A group's sums before they get their intervals. In this form those of different stores add up. */
public final class PartialRow {
    /** What was certainly there. */
    static final int COUNTED = 0;

    static final int ESTIMATE = 1;
    static final int VARIANCE = 2;

    /** How much less and how much more there may have been, for a reason that is not chance. */
    static final int BELOW = 3;

    static final int ABOVE = 4;

    private static final int FIGURES = 5;

    private final double[] figures = new double[3 * FIGURES];
    private Sampling sampling;

    PartialRow(Sampling sampling) {
        this.sampling = sampling;
    }

    public static PartialRow zero() {
        return new PartialRow(Sampling.NONE);
    }

    private static int place(Measure measure, int figure) {
        return (measure == Measure.FLOWS ? 0 : measure == Measure.PACKETS ? FIGURES : 2 * FIGURES) + figure;
    }

    double get(Measure measure, int figure) {
        return figures[place(measure, figure)];
    }

    void set(Measure measure, double counted, double estimate, double variance) {
        figures[place(measure, COUNTED)] = counted;
        figures[place(measure, ESTIMATE)] = estimate;
        figures[place(measure, VARIANCE)] = variance;
    }

    /** For a figure whose ends are bounds. */
    void setBounded(Measure measure, Estimate sum) {
        set(measure, 0, sum.estimate(), 0);
        figures[place(measure, BELOW)] = sum.estimate() - sum.low();
        figures[place(measure, ABOVE)] = sum.high() - sum.estimate();
    }

    Sampling sampling() {
        return sampling;
    }

    public double estimate(Measure measure) {
        return get(measure, ESTIMATE);
    }

    public void add(PartialRow other) {
        for (int i = 0; i < figures.length; i++) {
            figures[i] += other.figures[i];
        }
        if (!sampling.equals(other.sampling)) {
            sampling = sampling.or(other.sampling);
        }
    }

    /** Leaves out the zeros, and the sampling if there was none. */
    public void write(DataOutput out) throws IOException {
        int present = sampling.lowestProbability() < 1 ? 1 << figures.length : 0;
        for (int i = 0; i < figures.length; i++) {
            present |= figures[i] == 0 ? 0 : 1 << i;
        }
        out.writeShort(present);
        for (double figure : figures) {
            if (figure != 0) {
                out.writeDouble(figure);
            }
        }
        if (sampling.lowestProbability() < 1) {
            sampling.write(out);
        }
    }

    public static PartialRow read(DataInput in) throws IOException {
        PartialRow row = zero();
        int present = in.readUnsignedShort();
        for (int i = 0; i < row.figures.length; i++) {
            row.figures[i] = ((present >> i) & 1) == 0 ? 0 : in.readDouble();
            if (!Double.isFinite(row.figures[i])) {
                throw new FormatException("a sum is not a number");
            }
        }
        row.sampling = (present >> row.figures.length) == 0 ? Sampling.NONE : Sampling.read(in);
        return row;
    }
}
