package dev.weir.replica;

import dev.weir.internal.FixedHashes;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Sum j is that of hash(i) * (i + 1)^j over the pages, for j from 0 to 2f. The differences of two copies' sums obey a
 * linear recurrence whose roots name the pages. 2f sums fix the recurrence, and the last one shows overload.
 */
final class Syndromes extends PageHashSums {
    private static final int BATCH = 256;

    private final PrimeField field;

    Syndromes(SignaturePlan plan, long seed) {
        super(plan, seed, plan.rows());
        field = new PrimeField(plan.valueBits());
    }

    /** The inner loops run across pages, whose products do not wait for each other. */
    @Override
    void add(int firstPage, long[] hashes, int count) {
        long[] terms = new long[count];
        for (int i = 0; i < count; i++) {
            terms[i] = FixedHashes.below(hashes[i], field.prime);
        }
        for (int j = 0; j < values.length; j++) {
            long sum = values[j];
            for (int i = 0; i < count; i++) {
                sum = field.add(sum, terms[i]);
                terms[i] = field.multiply(terms[i], firstPage + i + 1L);
            }
            values[j] = sum;
        }
    }

    @Override
    Finding compare(PageHashSums other, int pages) {
        long[] differences = new long[values.length];
        Arrays.setAll(differences, j -> field.subtract(values[j], other.values[j] % field.prime));
        long[] recurrence = shortestRecurrence(differences);
        int order = recurrence.length - 1;
        BitSet roots = 2 * order < values.length ? roots(recurrence, pages) : null;
        return roots != null && roots.cardinality() == order ? Finding.exactly(roots) : Finding.UNKNOWN;
    }

    /** Berlekamp-Massey. The result's first coefficient is 1. */
    private long[] shortestRecurrence(long[] sequence) {
        long[] current = new long[sequence.length + 1];
        current[0] = 1;
        long[] previous = {1};
        long inverseOfLastError = 1;
        int order = 0;
        for (int n = 0, shift = 1; n < sequence.length; n++, shift++) {
            long error = 0;
            for (int i = 0; i <= order; i++) {
                error = field.add(error, field.multiply(current[i], sequence[n - i]));
            }
            if (error == 0) {
                continue;
            }
            long[] before = Arrays.copyOf(current, order + 1);
            long scale = field.multiply(error, inverseOfLastError);
            for (int i = 0; i < previous.length; i++) {
                current[i + shift] = field.subtract(current[i + shift], field.multiply(scale, previous[i]));
            }
            if (2 * order <= n) {
                order = n + 1 - order;
                previous = before;
                inverseOfLastError = field.inverse(error);
                shift = 0;
            }
        }
        return Arrays.copyOf(current, order + 1);
    }

    private BitSet roots(long[] polynomial, int pages) {
        BitSet roots = new BitSet();
        long[] results = new long[BATCH];
        for (long first = 0; first < pages; first += BATCH) {
            int count = (int) Math.min(BATCH, pages - first);
            Arrays.fill(results, 0);
            for (long coefficient : polynomial) {
                for (int i = 0; i < count; i++) {
                    results[i] = field.add(field.multiply(results[i], first + i + 1), coefficient);
                }
            }
            for (int i = 0; i < count; i++) {
                if (results[i] == 0) {
                    roots.set((int) first + i);
                }
            }
        }
        return roots;
    }
}
