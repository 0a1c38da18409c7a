package dev.weir.internal.columns;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Threshold sampling of records, after Duffield, Lund and Thorup. One of size x is kept with probability min(1, x / z).
 * Its size is its bytes, but at least 512 for each packet, so a sum of B bytes has a variance under z B, and one of P
 * packets under z P / 512. The threshold z comes from earlier records only, which keeps sums unbiased. For one thread.
 */
public final class SizeSampler {
    private static final double BYTES_PER_PACKET = 512;
    /** The records from which a threshold is found. */
    private static final int ENOUGH = 512;

    private static final int OCTAVES = 128;

    private final SplittableRandom coins;
    private final int[] counts = new int[OCTAVES];
    private final double[] sums = new double[OCTAVES];
    private int seen;
    private double share = 1;
    private double threshold;

    public SizeSampler(long seed) {
        coins = new SplittableRandom(seed);
    }

    /** Aims to keep this share of the records. */
    public void keep(double wanted) {
        share = wanted;
        threshold = wanted < 1 ? threshold : 0;
    }

    boolean keepsAll() {
        return share == 1;
    }

    /** The probability with which to keep a record that has these estimates. */
    double probability(double packets, double bytes) {
        double size = Math.max(bytes, BYTES_PER_PACKET * Math.max(1, packets));
        double probability = size < threshold ? size / threshold : 1;
        int octave = Math.min(Math.getExponent(size), OCTAVES - 1);
        counts[octave]++;
        sums[octave] += size;
        if (++seen == ENOUGH) {
            findThreshold();
        }
        return probability;
    }

    boolean toss(double probability) {
        return probability == 1 || coins.nextDouble() < probability;
    }

    /** The octaves above the threshold are kept whole, and those below it share what is left. */
    private void findThreshold() {
        double left = share * seen;
        for (int top = OCTAVES - 1; top >= 0; top--) {
            if (counts[top] > 0) {
                double below = 0;
                for (int octave = 0; octave <= top; octave++) {
                    below += sums[octave];
                }
                threshold = below / left;
                if (sums[top] / counts[top] <= threshold || left <= counts[top]) {
                    break;
                }
                left -= counts[top];
            }
        }
        Arrays.fill(counts, 0);
        Arrays.fill(sums, 0);
        seen = 0;
    }
}
