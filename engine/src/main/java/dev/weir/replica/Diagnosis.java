package dev.weir.replica;

import java.util.BitSet;
import java.util.OptionalInt;
import java.util.stream.LongStream;

/** The pages in which a file differs from a signed copy. A page that only one of them has, or has whole, differs. */
public final class Diagnosis {
    /** How far the list of pages can be trusted. */
    public enum Outcome {
        /** The pages are those that differ, within the signature's risk. */
        LOCATED,
        /** More pages differ than the signature was sized for. The list holds them all, and perhaps others. */
        SUPERSET,
        /** The copies differ, but the signature cannot say where. The list is empty. */
        UNKNOWN
    }

    final SignedCopy signed;
    final BitSet pages = new BitSet();
    private final long length;
    private final Outcome outcome;
    private final int suggestion;

    Diagnosis(SignedCopy signed, int differences, long length, PageHashSums.Finding finding) {
        this.signed = signed;
        this.length = length;
        int pageSize = signed.pageSize();
        long compared = Math.min(length, signed.covered());
        long longer = Math.max(length, signed.length());
        int firstDirect = compared == longer ? FileSignature.pagesIn(longer, pageSize) : (int) (compared / pageSize);
        // Signed pages that this copy lacks load the sums as any other difference does.
        int lacking = length < signed.covered() ? signed.coveredPages() - firstDirect : 0;
        BitSet found = finding.pages();
        if (found == null && firstDirect > 0) {
            outcome = Outcome.UNKNOWN;
            suggestion = roundedUp(lacking > differences ? (double) lacking + differences : 4.0 * differences);
            return;
        }
        if (found != null) {
            pages.or(found.get(0, firstDirect));
        }
        int load = pages.cardinality() + lacking;
        outcome = load > differences && !pages.isEmpty() && !finding.exact() ? Outcome.SUPERSET : Outcome.LOCATED;
        suggestion = load > differences && !pages.isEmpty()
                ? roundedUp(Math.max(differences + 1.0, Math.min(load, 1.3 * finding.estimate())))
                : 0;
        pages.set(firstDirect, FileSignature.pagesIn(longer, pageSize));
    }

    private static int roundedUp(double differences) {
        return (int) Math.scalb(1.0, Math.getExponent(Math.nextDown(Math.max(2, differences))) + 1);
    }

    /** How far {@link #pages()} can be trusted. Look at this first, as an empty list need not mean equal copies. */
    public Outcome outcome() {
        return outcome;
    }

    /** Whether the copies are the same, within the signature's risk. */
    public boolean isEqual() {
        return outcome == Outcome.LOCATED && pages.isEmpty();
    }

    /** The pages, numbered from 0, in order. */
    public LongStream pages() {
        return pages.stream().asLongStream();
    }

    /** How many page numbers {@link #pages()} gives. */
    public long pageCount() {
        return pages.cardinality();
    }

    /** The length of the file that was compared. */
    public long length() {
        return length;
    }

    /** When more pages differ than the signature was sized for, a number of differences to sign with next. */
    public OptionalInt suggestedDifferences() {
        return suggestion == 0 ? OptionalInt.empty() : OptionalInt.of(suggestion);
    }
}
