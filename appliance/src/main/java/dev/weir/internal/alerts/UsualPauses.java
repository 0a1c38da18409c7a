package dev.weir.internal.alerts;

/**
 * How long one exporter or link usually pauses, and whether its present pause is too long. Pauses are measured in
 * nanoseconds of watching, which a stop of the service or a leap of the clock does not add to.
 */
final class UsualPauses {
    /** What a restart keeps. */
    record Saved(String name, boolean isKnown, long usualSeconds, long outageSeconds) {}

    /** After so many pauses, the usual one is known. */
    private static final int ENOUGH = 8;

    private static final int TIMES_THE_USUAL = 3;

    /** Until the usual pause is known, it takes this many times the limit. */
    private static final int WHILE_UNKNOWN = 10;

    final String name;

    /** The data's time when it was last heard, or when the watching began. */
    long heardAt;

    boolean isSilent;

    private long watchedThen;
    private int count;

    /** Of the present day of watching and of the one before: the longest usual pause, and the last outage. */
    private final long[] usual = new long[2];

    private final long[] outage = new long[2];
    private long day;

    UsualPauses(String name, long heardAt, long watched) {
        this.name = name;
        this.heardAt = heardAt;
        watchedThen = watched;
        day = watched / AlertTimes.DAY;
    }

    UsualPauses(Saved saved) {
        this(saved.name, AlertTimes.NONE, 0);
        count = saved.isKnown ? ENOUGH : 0;
        usual[0] = saved.usualSeconds * AlertTimes.SECOND;
        outage[0] = saved.outageSeconds * AlertTimes.SECOND;
    }

    /** One outage teaches nothing, or the next would be missed. Two show a habit, as of a link that rests at night. */
    void hear(long time, long watched) {
        long pause = pause(watched);
        long lastOutage = Math.max(outage[0], outage[1]);
        if (watched / AlertTimes.DAY != day) {
            day = watched / AlertTimes.DAY;
            usual[1] = usual[0];
            outage[1] = outage[0];
            usual[0] = 0;
            outage[0] = 0;
        }
        boolean isOutage = isSilent && isKnown();
        usual[0] = Math.max(usual[0], isOutage ? Math.min(pause, lastOutage) : pause);
        outage[0] = isOutage ? pause : outage[0];
        count = Math.min(ENOUGH, count + 1);
        isSilent = false;
        heardAt = time;
        watchedThen = watched;
    }

    /** The present pause has a known cause, and so says nothing of the usual ones. */
    void excuse(long time, long watched) {
        heardAt = time;
        watchedThen = watched;
    }

    boolean isKnown() {
        return count >= ENOUGH;
    }

    long pause(long watched) {
        return watched - watchedThen;
    }

    boolean isTooLong(long watched, long limit) {
        long least = isKnown() ? limit : WHILE_UNKNOWN * limit;
        return pause(watched) > Math.max(least, TIMES_THE_USUAL * Math.max(usual[0], usual[1]));
    }

    /** Coarse, so that it seldom changes and is seldom written. */
    Saved saved() {
        return new Saved(name, isKnown(), coarse(Math.max(usual[0], usual[1])), coarse(Math.max(outage[0], outage[1])));
    }

    private static long coarse(long nanos) {
        long seconds = (nanos + AlertTimes.SECOND / 2) / AlertTimes.SECOND;
        long step = Math.max(1, Long.highestOneBit(seconds) / 2);
        return seconds < 5 ? 0 : (seconds + step - 1) / step * step;
    }
}
