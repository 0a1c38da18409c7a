package dev.weir.replica;

import dev.weir.internal.Arguments;
import java.util.Locale;
import org.hipparchus.special.Beta;

/**
 * The shape and size of a signature. Each factory takes the number of pages, the most that may differ, and a bound on
 * the expected number of pages judged wrongly. It refuses a signature of over {@link #MAX_BITS}.
 *
 * @param scheme how pages are grouped into sums
 * @param rows the rows of {@link Scheme#SCREEN}, or the number of sets, syndromes or pages
 * @param setsPerRow k for {@link Scheme#SCREEN}, else 1
 * @param valueBits the width of each sum
 * @param threshold for {@link Scheme#SUSPECTS}, how many disagreeing sets flag a page; else 0
 */
public record SignaturePlan(Scheme scheme, int rows, int setsPerRow, int valueBits, int threshold) {
    /** The largest signature that a factory will plan: 64 MiB. */
    public static final long MAX_BITS = 1L << 29;

    /** The risk unless another is chosen: one wrong page in a million comparisons. */
    public static final double DEFAULT_RISK = 0x1p-20;

    /** These two cost a step for each page and each word that is sent. */
    private static final int MAX_SUSPECT_ROWS = 1 << 20;

    private static final int MAX_SYNDROME_DIFFERENCES = 4096;

    /** Refuses numbers that the scheme cannot use. The factories choose them for a given risk. */
    public SignaturePlan {
        int mostRows =
                switch (scheme) {
                    case SUSPECTS -> MAX_SUSPECT_ROWS;
                    case SYNDROME -> 2 * MAX_SYNDROME_DIFFERENCES + 1;
                    case SCREEN, INNOCENTS, LIST -> 1 << 26;
                };
        Arguments.range("the number of rows", rows, scheme == Scheme.LIST ? 0 : 1, mostRows);
        Arguments.range(
                "the sets in a row",
                setsPerRow,
                scheme == Scheme.SCREEN ? 2 : 1,
                scheme == Scheme.SCREEN ? (1 << 26) / rows : 1);
        Arguments.range(
                "the bits of a sum",
                valueBits,
                scheme == Scheme.SYNDROME ? 2 : 1,
                scheme == Scheme.SYNDROME ? PrimeField.MAX_BITS : scheme == Scheme.SUSPECTS ? 1 : Long.SIZE);
        Arguments.range("the threshold", threshold, 0, rows);
    }

    /** The bits that are sent, without the header. */
    public long bits() {
        return (scheme == Scheme.SCREEN ? (long) rows * (setsPerRow - 1) + 1 : rows) * valueBits;
    }

    /** SCREEN with the best k or, where that is smaller, a hash of each page. */
    public static SignaturePlan auto(long pages, int differences, double risk) {
        Problem problem = new Problem(pages, differences, risk);
        int sets = problem.bestSets();
        return (double) pages * problem.listBits() <= problem.screenBits(sets)
                ? of(Scheme.LIST, pages, differences, risk)
                : screen(pages, differences, risk, sets);
    }

    /** Sizes a signature of a chosen scheme, so that it locates so many differences within the risk. */
    public static SignaturePlan of(Scheme scheme, long pages, int differences, double risk) {
        Problem problem = new Problem(pages, differences, risk);
        return switch (scheme) {
            case SCREEN -> screen(pages, differences, risk, problem.bestSets());
            case INNOCENTS -> {
                double rows = problem.rowsToClear(Math.pow(1 - 1 / (problem.bad + 1), problem.bad) / (problem.bad + 1));
                requireSize(rows * problem.sumBits(rows), MAX_BITS, problem);
                yield new SignaturePlan(scheme, (int) rows, 1, problem.sumBits(rows), 0);
            }
            case SUSPECTS -> problem.suspects();
            case SYNDROME -> {
                Arguments.range("the differences for syndromes", (long) problem.bad, 0, MAX_SYNDROME_DIFFERENCES);
                int bits = Math.max(2, log2Up(2 * problem.bad / risk));
                while (bits < PrimeField.MAX_BITS && new PrimeField(bits).prime <= pages) {
                    bits++;
                }
                yield new SignaturePlan(scheme, 2 * (int) problem.bad + 1, 1, bits, 0);
            }
            case LIST -> {
                requireSize((double) pages * problem.listBits(), MAX_BITS, problem);
                yield new SignaturePlan(scheme, (int) pages, 1, problem.listBits(), 0);
            }
        };
    }

    /** SCREEN with a chosen k. */
    public static SignaturePlan screen(long pages, int differences, double risk, int setsPerRow) {
        Arguments.range("the sets in a row", setsPerRow, 2, Integer.MAX_VALUE);
        Problem problem = new Problem(pages, differences, risk);
        requireSize(problem.screenBits(setsPerRow), MAX_BITS, problem);
        double rows = problem.screenRows(setsPerRow);
        return new SignaturePlan(Scheme.SCREEN, (int) rows, setsPerRow, problem.sumBits(rows), 0);
    }

    private static void requireSize(double bits, long limit, Problem problem) {
        if (!(bits <= limit)) {
            String size = bits < 1e300 ? String.format(Locale.ROOT, "%.3g", bits / 8) : "over 1e299";
            throw new IllegalArgumentException("for " + (long) problem.bad + " differences this signature would take "
                    + size + " bytes, and its limit is " + limit / 8
                    + "; allow fewer, or choose larger pages or another scheme");
        }
    }

    private static int log2Up(double value) {
        return Math.getExponent(Math.nextDown(value)) + 1;
    }

    /** Sizes are doubles until they are checked, as some choices need 10^300 rows. */
    private static final class Problem {
        final double bad;
        final double good;
        final double risk;

        Problem(long pages, int differences, double risk) {
            Arguments.range("the number of pages", pages, 0, FileSignature.MAX_PAGES);
            Arguments.range("the number of differences", differences, 0, Integer.MAX_VALUE);
            if (!(risk >= 0x1p-30 && risk <= 0.5)) {
                throw new IllegalArgumentException("the risk must be from 2^-30 to 0.5, not " + risk);
            }
            this.bad = Math.max(1, Math.min(differences, pages));
            this.good = Math.max(1, pages - bad);
            this.risk = risk;
        }

        /** Half of the risk goes to good pages that no row clears, and half to sums that agree by chance. */
        double rowsToClear(double chanceInOneRow) {
            return Math.ceil(Math.log(2 * good / risk) / -Math.log1p(-chanceInOneRow));
        }

        int sumBits(double rows) {
            return log2Up(2 * rows * bad / risk);
        }

        int listBits() {
            return log2Up((good + bad) / risk);
        }

        double screenRows(int sets) {
            return rowsToClear(Math.exp(bad * Math.log1p(-1.0 / sets)));
        }

        double screenBits(int sets) {
            double rows = screenRows(sets);
            return (rows * (sets - 1) + 1) * sumBits(rows);
        }

        int bestSets() {
            int best = 2;
            double least = screenBits(best);
            // Steps of 1 up to 10,000 sets; beyond that the size hardly depends on the last digits.
            for (long sets = 3; sets <= Math.min(4 * bad + 3, Integer.MAX_VALUE); sets += 1 + sets / 10_000) {
                double bits = screenBits((int) sets);
                if (bits < least) {
                    least = bits;
                    best = (int) sets;
                }
            }
            return best;
        }

        SignaturePlan suspects() {
            // The normal approximation is close enough to refuse a hopeless size, and to bracket the search.
            double roughly = Math.pow(4, bad) * Math.log((good + bad) / risk) / 0.06;
            requireSize(roughly, MAX_SUSPECT_ROWS, this);
            int low = 1;
            int high = (int) Math.min(2 * roughly, MAX_SUSPECT_ROWS);
            while (low < high) {
                int middle = (low + high) >>> 1;
                if (wrongSuspects(middle) <= risk) {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            // The error is not monotone in the rows, as the threshold moves in whole steps.
            int rows = Math.max(1, high - 20 - high / 200);
            while (wrongSuspects(rows) > risk) {
                rows++;
            }
            return new SignaturePlan(Scheme.SUSPECTS, rows, 1, 1, threshold(rows));
        }

        /** A bad page is in a set that disagrees in a quarter of the rows, and a good page in this share. */
        private double goodShare() {
            return (1 - Math.pow(2, -bad)) / 4;
        }

        private int threshold(int rows) {
            double ifAbsent = Math.log((1 - goodShare()) / 0.75);
            return (int)
                    Math.ceil((Math.log(good / bad) + rows * ifAbsent) / (Math.log(0.25 / goodShare()) + ifAbsent));
        }

        private double wrongSuspects(int rows) {
            int threshold = threshold(rows);
            if (threshold < 1 || threshold > rows) {
                return 1;
            }
            return bad * Beta.regularizedBeta(0.75, rows - threshold + 1, threshold)
                    + good * Beta.regularizedBeta(goodShare(), threshold, rows - threshold + 1);
        }
    }
}
