package dev.weir.collect;

import java.util.Arrays;

/**
 * Follows one sender's sequence numbers, and tells how much is missing. A number should count what came before its
 * message. Some exporters count the message itself too, some leave options data out, and some count records where they
 * should count datagrams. None of that is taken for loss, and nor is a restart, a repeat or a late message.
 */
final class SequenceTracker {
    /** The count of a message with data that could not be read. */
    static final int UNKNOWN = -1;

    /** A longer step is taken for a restart. */
    private static final int LONGEST_GAP = 1 << 24;

    private static final int GAPS = 8;
    private static final int SURE = 8;

    final int port;
    private boolean started;
    private int previous;
    private int previousCount;
    private int previousOptional;
    private int previousRecords;

    /** Above 0 if the numbers have mostly included their own message. */
    private int includesOwn;

    /** Above 0 if they have mostly counted records in place of datagrams. */
    private int countsRecords;

    /** A number that did not fit. If the next one follows it, the exporter has restarted. */
    private int stray;

    private boolean strayed;

    /** The number that was due before that restart, in case it was only a run of repeats. */
    private int dueBeforeRestart;

    /** The latest gaps: the numbers on both sides, and how much of each is still missing. */
    private final int[] gaps = new int[3 * GAPS];

    private int nextGap;

    SequenceTracker(int port) {
        this.port = port;
    }

    /**
     * Takes a message's number, and returns by how much the loss has grown or shrunk.
     *
     * @param count what the message should add to the number
     * @param optional how much of that an exporter may leave out
     * @param records where datagrams should be counted, the message's records; else 0
     */
    int next(int number, int count, int optional, int records) {
        int lost = 0;
        int step = number - previous;
        if (started && (step < 0 || step > LONGEST_GAP)) {
            int found = fill(number, count);
            boolean restart = found == 0 && strayed && number - stray >= 0 && number - stray <= LONGEST_GAP;
            if (!restart) {
                stray = number;
                strayed = found == 0;
                return -found;
            }
            dueBeforeRestart = previous + previousCount;
            Arrays.fill(gaps, 0);
        } else if (started && number != dueBeforeRestart && (count != UNKNOWN || includesOwn <= 0)) {
            lost = missing(step, count, optional, records);
        }
        if (lost > 0) {
            gaps[nextGap] = previous;
            gaps[nextGap + 1] = number;
            gaps[nextGap + 2] = lost;
            nextGap = (nextGap + 3) % gaps.length;
        }
        started = count != UNKNOWN;
        strayed = false;
        previous = number;
        previousCount = count;
        previousOptional = optional;
        previousRecords = records;
        return lost;
    }

    private int missing(int step, int count, int optional, int records) {
        boolean fitsBefore = step <= previousCount && step >= previousCount - previousOptional;
        boolean fitsOwn = step <= count && step >= count - optional;
        if (fitsBefore != fitsOwn && step > 0) {
            includesOwn = vote(includesOwn, fitsOwn);
        }
        if (fitsBefore || (step > 1 && (step == records || step == previousRecords))) {
            countsRecords = vote(countsRecords, !fitsBefore);
        }
        return countsRecords > 0 ? 0 : Math.max(0, step - (includesOwn > 0 ? count : previousCount));
    }

    private static int vote(int tally, boolean yes) {
        return Math.max(-SURE, Math.min(SURE, tally + (yes ? 1 : -1)));
    }

    /** How much of a gap a late message fills. */
    private int fill(int number, int count) {
        for (int at = 0; at < gaps.length; at += 3) {
            if (gaps[at + 2] > 0 && number - gaps[at] >= 0 && gaps[at + 1] - number > 0) {
                boolean repeat = number == gaps[at];
                int found = repeat ? 0 : Math.max(0, Math.min(count, gaps[at + 2]));
                gaps[at + 2] -= found;
                return found;
            }
        }
        return 0;
    }
}
