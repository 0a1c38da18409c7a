package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.internal.Platform;
import java.util.Arrays;

/**
 * Sums flows by a key of up to 130 bits, in bounded memory. When {@link #CAPACITY} keys are held, the lighter half by
 * bytes is forgotten, as in Space-Saving. A key that arrives later may have been among those, so the most that any
 * forgotten key had is added to the upper end of its intervals. Heavy keys are never lost.
 */
final class GroupTable {
    static final int CAPACITY = 1 << 16;
    /** The kind of a flow that belongs to no group. */
    static final byte NO_KEY = -1;

    static final int ABSENT = -1;

    // A row of counts. The measures come first, and have the same places in each part of a row of adjustments.
    private static final int FLOWS = 0;
    private static final int PACKETS = 1;
    private static final int BYTES = 2;
    private static final int MEASURES = 3;
    private static final int HIGH = 3;
    private static final int LOW = 4;
    private static final int KIND = 5;
    private static final int COUNTS = 6;
    // A row of adjustments: the sums of those in Amounts, and what may have been forgotten.
    private static final int EXCESS = 0;
    private static final int VARIANCE = 3;
    private static final int FORGOTTEN = 6;
    private static final int ADJUSTMENTS = 9;

    private static final int MEDIAN_SAMPLE = 256;
    /** A table of more rows has outgrown the processor's nearer caches. */
    private static final int CACHED_ROWS = 4096;

    /** Keyed, as addresses are the sender's choice. Rows stay in order of arrival, so results do not depend on it. */
    private final long highSecret = Platform.randomSeed();

    private final long lowSecret = Platform.randomSeed();
    private final double[] forgotten = new double[MEASURES];
    private final double[] sample = new double[MEDIAN_SAMPLE];
    private long[] counts = new long[MEDIAN_SAMPLE * COUNTS];
    private double[] adjustments = new double[MEDIAN_SAMPLE * ADJUSTMENTS];
    /** Row numbers plus one, by linear probing, at most a quarter full. */
    private int[] index = new int[4 * MEDIAN_SAMPLE];

    private final int[] hashes = new int[FlowBatch.capacity()];
    /** The row in the first slot that a flow's key can have, which is nearly always its own. */
    private final int[] guesses = new int[FlowBatch.capacity()];

    private final int noteWords;
    private long[] notes;
    private int rows;

    @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the reads.
    private long fetched;

    GroupTable() {
        this(0);
    }

    /** With so many more words in each row, which start as 0 and are the caller's to fill. */
    GroupTable(int noteWords) {
        this.noteWords = noteWords;
        notes = new long[MEDIAN_SAMPLE * noteWords];
    }

    /** Those of all rows. Adding a batch may replace the array. */
    long[] notes() {
        return notes;
    }

    /** Where a flow of the last batch went. Only for a table with notes, as another's rows move within a batch. */
    int rowOf(int flow) {
        return guesses[flow];
    }

    /** Adds a batch, given the three columns of its keys. A key's kind is 6 if it is an IPv6 address. */
    void addAll(long[] kinds, long[] highs, long[] lows, FlowAmounts amounts) {
        while (noteWords > 0 && (rows + amounts.size) * COUNTS > counts.length) {
            makeRoom();
        }
        hash(highs, lows, amounts.size);
        guess(amounts.size);
        if (rows > CACHED_ROWS) {
            fetch(amounts.size);
        }
        add(kinds, highs, lows, amounts);
    }

    private void hash(long[] highs, long[] lows, int count) {
        for (int flow = 0; flow < count; flow++) {
            hashes[flow] = hash(highs[flow], lows[flow]);
        }
    }

    private void guess(int count) {
        int[] slots = index;
        for (int flow = 0; flow < count; flow++) {
            int entry = slots[hashes[flow] & (slots.length - 1)];
            guesses[flow] = Math.max(entry - 1, 0);
        }
    }

    /** Reads both ends of the guessed rows. Without a branch between them, the cache misses overlap. */
    private void fetch(int count) {
        long sum = 0;
        for (int flow = 0; flow < count; flow++) {
            sum += counts[guesses[flow] * COUNTS] + counts[guesses[flow] * COUNTS + COUNTS - 1];
        }
        fetched = sum;
    }

    private void add(long[] kinds, long[] highs, long[] lows, FlowAmounts amounts) {
        long[] packets = amounts.packets;
        long[] bytes = amounts.bytes;
        for (int flow = 0; flow < amounts.size; flow++) {
            if (kinds[flow] != NO_KEY) {
                int row = guesses[flow];
                if (row >= rows || !holds(row * COUNTS, kinds[flow], highs[flow], lows[flow])) {
                    row = row(hashes[flow], kinds[flow], highs[flow], lows[flow]);
                    guesses[flow] = row;
                }
                counts[row * COUNTS + FLOWS]++;
                counts[row * COUNTS + PACKETS] += packets[flow];
                counts[row * COUNTS + BYTES] += bytes[flow];
                if (amounts.sampled) {
                    adjust(row, amounts.adjustments, flow * FlowAmounts.ADJUSTMENTS);
                }
            }
        }
    }

    private void adjust(int row, double[] amounts, int from) {
        for (int i = 0; i < FlowAmounts.ADJUSTMENTS; i++) {
            adjustments[row * ADJUSTMENTS + i] += amounts[from + i];
        }
    }

    /** The key's row, which is made if need be. It holds until the next row is asked for. */
    private int row(int hash, long kind, long high, long low) {
        int row = find(hash, kind, high, low);
        return row != ABSENT ? row : newRow(hash, kind, high, low);
    }

    /** The row of a key, or {@link #ABSENT}. */
    int find(long kind, long high, long low) {
        return find(hash(high, low), kind, high, low);
    }

    private int find(int hash, long kind, long high, long low) {
        for (int slot = hash & (index.length - 1); index[slot] != 0; slot = (slot + 1) & (index.length - 1)) {
            int row = index[slot] - 1;
            if (holds(row * COUNTS, kind, high, low)) {
                return row;
            }
        }
        return ABSENT;
    }

    private boolean holds(int at, long kind, long high, long low) {
        return counts[at + LOW] == low && counts[at + HIGH] == high && counts[at + KIND] == kind;
    }

    private int hash(long high, long low) {
        long a = high ^ highSecret;
        long b = low ^ lowSecret;
        long mixed = ((a * b) ^ Math.multiplyHigh(a, b)) * 0x9E3779B97F4A7C15L;
        return (int) (mixed >>> 40);
    }

    private int newRow(int hash, long kind, long high, long low) {
        if (rows * COUNTS == counts.length) {
            makeRoom();
        }
        int row = rows++;
        Arrays.fill(counts, row * COUNTS, row * COUNTS + MEASURES, 0);
        counts[row * COUNTS + HIGH] = high;
        counts[row * COUNTS + LOW] = low;
        counts[row * COUNTS + KIND] = kind;
        Arrays.fill(adjustments, row * ADJUSTMENTS, row * ADJUSTMENTS + FORGOTTEN, 0);
        System.arraycopy(forgotten, 0, adjustments, row * ADJUSTMENTS + FORGOTTEN, MEASURES);
        Arrays.fill(notes, row * noteWords, (row + 1) * noteWords, 0);
        link(row, hash);
        return row;
    }

    private void link(int row, int hash) {
        int slot = hash & (index.length - 1);
        while (index[slot] != 0) {
            slot = (slot + 1) & (index.length - 1);
        }
        index[slot] = row + 1;
    }

    private void makeRoom() {
        if (counts.length < CAPACITY * COUNTS) {
            notes = Arrays.copyOf(notes, 4 * notes.length);
            counts = Arrays.copyOf(counts, 4 * counts.length);
            adjustments = Arrays.copyOf(adjustments, 4 * adjustments.length);
            index = new int[4 * index.length];
        } else {
            forgetLighterHalf();
            Arrays.fill(index, 0);
        }
        for (int row = 0; row < rows; row++) {
            link(row, hash(counts[row * COUNTS + HIGH], counts[row * COUNTS + LOW]));
        }
    }

    private void forgetLighterHalf() {
        for (int i = 0; i < MEDIAN_SAMPLE; i++) {
            sample[i] = atMost(i * (rows / MEDIAN_SAMPLE), BYTES);
        }
        Arrays.sort(sample);
        double median = sample[MEDIAN_SAMPLE / 2];
        int kept = 0;
        for (int row = 0; row < rows; row++) {
            if (atMost(row, BYTES) > median) {
                System.arraycopy(counts, row * COUNTS, counts, kept * COUNTS, COUNTS);
                System.arraycopy(adjustments, row * ADJUSTMENTS, adjustments, kept * ADJUSTMENTS, ADJUSTMENTS);
                System.arraycopy(notes, row * noteWords, notes, kept * noteWords, noteWords);
                kept++;
            } else {
                for (int measure = 0; measure < MEASURES; measure++) {
                    forgotten[measure] = Math.max(forgotten[measure], atMost(row, measure));
                }
            }
        }
        rows = kept;
    }

    double sum(int row, int measure) {
        return (double) counts[row * COUNTS + measure] + adjustments[row * ADJUSTMENTS + EXCESS + measure];
    }

    private double atMost(int row, int measure) {
        double counted = (double) counts[row * COUNTS + measure];
        return Math.max(counted, sum(row, measure)) + adjustments[row * ADJUSTMENTS + FORGOTTEN + measure];
    }

    /** {@code tally(row, measure).atMost()}, without an object for each of many rows. */
    double upperEnd(int row, int measure) {
        int at = row * ADJUSTMENTS + measure;
        return MergeableSum.atMost(sum(row, measure), adjustments[at + VARIANCE], adjustments[at + FORGOTTEN]);
    }

    boolean hasForgotten() {
        return forgotten[FLOWS] > 0;
    }

    int rows() {
        return rows;
    }

    GroupList.Key key(int row) {
        return new GroupList.Key(
                counts[row * COUNTS + KIND] == 6, counts[row * COUNTS + HIGH], counts[row * COUNTS + LOW]);
    }

    /** A measure of a row; or of a key without one, which may have been forgotten. */
    MergeableSum tally(int row, int measure) {
        if (row == ABSENT) {
            return new MergeableSum(0, 0, 0, forgotten[measure]);
        }
        return new MergeableSum(
                (double) counts[row * COUNTS + measure],
                sum(row, measure),
                adjustments[row * ADJUSTMENTS + VARIANCE + measure],
                adjustments[row * ADJUSTMENTS + FORGOTTEN + measure]);
    }
}
