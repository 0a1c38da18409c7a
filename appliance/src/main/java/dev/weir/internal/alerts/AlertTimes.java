package dev.weir.internal.alerts;

import java.time.Instant;

/** The data's time, which is in nanoseconds since 1970 and is shown to the millisecond. */
final class AlertTimes {
    static final long SECOND = 1_000_000_000L;
    static final long MINUTE = 60 * SECOND;
    static final long HOUR = 60 * MINUTE;
    static final long DAY = 24 * HOUR;

    /** The time before any data has come. */
    static final long NONE = -1;

    private static final long MILLISECOND = 1_000_000;

    private AlertTimes() {}

    static Instant instant(long nanos) {
        return Instant.ofEpochMilli(nanos / MILLISECOND);
    }

    static long nanos(Instant time) {
        return time.toEpochMilli() * MILLISECOND;
    }
}
