package dev.weir.internal.store;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Names one stored window, as in {@code 20260101T120000Z-60s-7}. The number rises with each window that a folder is
 * given, as a restart or a clock that steps back can store the same stretch of the clock again.
 */
public record WindowId(Instant start, int seconds, long number) implements Comparable<WindowId> {
    private static final Pattern NAME = Pattern.compile("(\\d{8}T\\d{6}Z)-(\\d{1,6})s-(\\d{1,18})");
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final int MOST_SLOTS = 120;

    static Optional<WindowId> parse(String name) {
        Matcher parts = NAME.matcher(name);
        try {
            return parts.matches()
                    ? Optional.of(new WindowId(
                            TIME.parse(parts.group(1), Instant::from),
                            Integer.parseInt(parts.group(2)),
                            Long.parseLong(parts.group(3))))
                    : Optional.empty();
        } catch (DateTimeException notOurs) {
            return Optional.empty();
        }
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
        return TIME.format(start) + "-" + seconds + "s-" + number;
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
