package dev.weir.internal.store;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Names one stored window, as in {@code 20260101T120000Z-60s-7}. The number rises with each window that a folder is
 * given, as a restart or a clock that steps back can store the same stretch of the clock again.
 */
public record WindowId(Instant start, int seconds, long number) implements Comparable<WindowId> {
    private static final String TIME = "00000000T000000Z-";
    private static final int MOST_SLOTS = 120;
    private static final int HOUR = 3600;

    /** By hand, as is the name, since a start meets tens of thousands. */
    static Optional<WindowId> parse(String name) {
        int unit = name.indexOf("s-", TIME.length());
        if (unit < 0 || unit > TIME.length() + 6 || name.length() > unit + 20) {
            return Optional.empty();
        }
        try {
            Instant start = LocalDateTime.of(
                            (int) digits(name, 0, 4),
                            (int) digits(name, 4, 6),
                            (int) digits(name, 6, 8),
                            (int) digits(name, 9, 11),
                            (int) digits(name, 11, 13),
                            (int) digits(name, 13, 15))
                    .toInstant(ZoneOffset.UTC);
            int seconds = (int) digits(name, TIME.length(), unit);
            return name.charAt(8) == 'T' && name.startsWith("Z-", 15) && seconds > 0
                    ? Optional.of(new WindowId(start, seconds, digits(name, unit + 2, name.length())))
                    : Optional.empty();
        } catch (DateTimeException | NumberFormatException notOurs) {
            return Optional.empty();
        }
    }

    private static long digits(String text, int from, int to) {
        return Long.parseUnsignedLong(text, from, to, 10);
    }

    /** The start of the hour in which it starts. */
    public Instant hour() {
        return Instant.ofEpochSecond(Math.floorDiv(start.getEpochSecond(), HOUR) * HOUR);
    }

    /** Only such windows are joined, and no joined file has such a name. */
    public boolean isUnderAnHour() {
        return seconds < HOUR;
    }

    public Instant end() {
        return start.plusSeconds(seconds);
    }

    /** The finest step in which a window is plotted: a second, or a divisor of a long window. */
    public int slotSeconds() {
        int slot = (seconds + MOST_SLOTS - 1) / MOST_SLOTS;
        while (seconds % slot != 0) {
            slot++;
        }
        return slot;
    }

    public int slots() {
        return seconds / slotSeconds();
    }

    public String name() {
        LocalDateTime time = LocalDateTime.ofEpochSecond(start.getEpochSecond(), 0, ZoneOffset.UTC);
        StringBuilder name = new StringBuilder(TIME);
        putDigits(name, 7, time.getYear() * 10_000 + time.getMonthValue() * 100 + time.getDayOfMonth());
        putDigits(name, 14, time.getHour() * 10_000 + time.getMinute() * 100 + time.getSecond());
        return name.append(seconds).append("s-").append(number).toString();
    }

    private static void putDigits(StringBuilder text, int last, int value) {
        for (int at = last, rest = value; rest > 0; rest /= 10) {
            text.setCharAt(at--, (char) ('0' + rest % 10));
        }
    }

    /** Written out, as is the hash, since a record's own take 20 ms to link when a query starts. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof WindowId id && start.equals(id.start) && seconds == id.seconds && number == id.number;
    }

    @Override
    public int hashCode() {
        return 31 * start.hashCode() + Long.hashCode(number);
    }

    @Override
    public int compareTo(WindowId other) {
        return start.equals(other.start) ? Long.compare(number, other.number) : start.compareTo(other.start);
    }
}
