package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.text.Text;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the times of one log, as milliseconds since 1970. Without an offset a time is UTC. */
public final class LogTimeParser {
    /** The order in a date such as 01/02/26. */
    public enum Order {
        DMY,
        MDY,
        YMD
    }

    /** For a date whose order no row has shown yet. */
    static final long UNDECIDED = Long.MIN_VALUE;

    private static final Pattern CLOCK = Pattern.compile("(?<!\\d)(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?"
            + "\\h*(?:([ap])\\.?m\\.?)?\\h*(?:z\\b|(?:utc|gmt)?([+-]\\d\\d(?::?\\d\\d)?))?");
    private static final Pattern PACKED = Pattern.compile("^(\\d{4})(\\d\\d)(\\d\\d)(?:t?(\\d\\d)(\\d\\d)(\\d\\d)?)?");
    private static final Pattern FILLER = Pattern.compile("\\b((mon|tue|wed|thu|fri|sat|sun)[a-z]*|utc|gmt|at)\\b");
    private static final String MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec";

    private final NumericTimes numbers;
    private @Nullable Order order;
    private @Nullable String undecided;
    private String lastText = "";
    private long lastMillis;
    /** The last ISO time, cut after its minutes, and what that comes to. */
    private String lastMinute = "?";

    private long minuteMillis;

    public LogTimeParser(@Nullable Order order, NumericTimes.@Nullable Unit unit) {
        this.order = order;
        numbers = new NumericTimes(unit);
    }

    long millis(String text, long line) {
        if (text.isEmpty()) {
            throw new IllegalArgumentException("the time is missing");
        }
        if (!text.equals(lastText)) {
            lastText = "";
            lastMillis = parse(text.startsWith("'") ? text.substring(1) : text);
            lastText = text;
        }
        if (lastMillis == UNDECIDED && undecided == null) {
            undecided = "line " + line + ": '" + text + "' can be read in more than one order, and no other date shows"
                    + " which; give --date-order dmy, mdy or ymd";
        }
        return lastMillis;
    }

    /** Fails if dates were left undecided, and else gives what the user should know. */
    Optional<String> finish() {
        if (undecided != null) {
            throw new IllegalArgumentException(undecided);
        }
        return numbers.guessedDays()
                ? Optional.of("the times are read as a spreadsheet's days; if they are seconds, give --time-unit s")
                : Optional.empty();
    }

    private long parse(String text) {
        long inMinute = text.startsWith(lastMinute) ? secondsAfter(text, lastMinute.length()) : -1;
        if (inMinute >= 0) {
            return minuteMillis + inMinute;
        }
        if (NumericTimes.isNumber(text) && !numbers.isPackedDate(text)) {
            return numbers.millis(text);
        }
        try {
            long millis = spelled(text);
            int cut = "2026-01-31T14:05:".length();
            if (text.length() > cut
                    && text.charAt(4) == '-'
                    && text.charAt(cut - 1) == ':'
                    && secondsAfter(text, cut) >= 0) {
                lastMinute = text.substring(0, cut);
                minuteMillis = millis - secondsAfter(text, cut);
            }
            return millis;
        } catch (DateTimeException | NumberFormatException e) {
            throw new IllegalArgumentException(
                    "'" + Text.excerpt(text) + "' is not a time such as 2026-01-31T14:05:00Z", e);
        }
    }

    /** The milliseconds of an ending such as "07.250Z", or -1. It spares most rows of a large log the patterns. */
    private static long secondsAfter(String text, int from) {
        int end = text.endsWith("Z") ? text.length() - 1 : text.length();
        long millis = 0;
        for (int at = from, weight = 10_000; at < end; at++) {
            char digit = text.charAt(at);
            if (at == from + 2 ? digit != '.' : (digit < '0' || digit > '9')) {
                return -1;
            } else if (digit != '.') {
                millis += (long) weight * (digit - '0');
                weight /= 10;
            }
        }
        return end >= from + 2 && millis < 61_000 ? millis : -1;
    }

    private long spelled(String original) {
        String text = PACKED.matcher(original.toLowerCase(Locale.ROOT))
                .replaceFirst(parts -> parts.group(4) == null
                        ? "$1-$2-$3"
                        : parts.group(6) == null ? "$1-$2-$3 $4:$5" : "$1-$2-$3 $4:$5:$6")
                .replaceFirst("(?<=\\d)t(?=\\d)", " ");
        Matcher clock = CLOCK.matcher(text);
        boolean hasClock = clock.find();
        LocalDate date = date(hasClock ? text.substring(0, clock.start()) + " " + text.substring(clock.end()) : text);
        return date == null ? UNDECIDED : date.toEpochDay() * 86_400_000 + (hasClock ? sinceMidnight(clock) : 0);
    }

    private static long sinceMidnight(Matcher clock) {
        int hour = Integer.parseInt(clock.group(1));
        int minute = Integer.parseInt(clock.group(2));
        int second = clock.group(3) == null ? 0 : Integer.parseInt(clock.group(3));
        if (hour > (clock.group(5) == null ? 24 : 12) || minute > 59 || second > 60) {
            throw new DateTimeException("no such time of day");
        }
        if (clock.group(5) != null) {
            hour = hour % 12 + (clock.group(5).equals("p") ? 12 : 0);
        }
        int offset = clock.group(6) == null ? 0 : ZoneOffset.of(clock.group(6)).getTotalSeconds();
        int millis = clock.group(4) == null ? 0 : Integer.parseInt((clock.group(4) + "00").substring(0, 3));
        return 1000 * (3600L * hour + 60L * minute + second - offset) + millis;
    }

    private @Nullable LocalDate date(String text) {
        List<String> parts = new ArrayList<>(Pattern.compile("[\\h,./:-]+")
                .splitAsStream(FILLER.matcher(text).replaceAll(" "))
                .filter(part -> !part.isEmpty())
                .toList());
        if (parts.size() != 3) {
            throw new DateTimeException("not three parts");
        }
        Order own = parts.get(0).length() == 4 && Character.isDigit(parts.get(0).charAt(0)) ? Order.YMD : null;
        for (int i = 0; i < 2; i++) {
            int month = parts.get(i).matches("[a-z]{3,9}")
                    ? MONTHS.indexOf(parts.get(i).substring(0, 3))
                    : -1;
            if (month >= 0) {
                parts.set(i, Integer.toString(month / 4 + 1));
                own = own != null ? own : i == 0 ? Order.MDY : Order.DMY;
            }
        }
        int[] numbered = parts.stream().mapToInt(Integer::parseInt).toArray();
        own = own != null ? own : orderOf(numbered, text);
        if (own == null) {
            return null;
        }
        int year = numbered[own == Order.YMD ? 0 : 2];
        int day = numbered[own == Order.YMD ? 2 : own == Order.DMY ? 0 : 1];
        return LocalDate.of(year < 100 ? 2000 + year : year, numbered[own == Order.MDY ? 0 : 1], day);
    }

    /** Only the day comes first in a dotted date. In 26-01-31 even the year's place is open. */
    private @Nullable Order orderOf(int[] date, String text) {
        if (order == null && (date[2] >= 100 || !text.contains("-"))) {
            order = date[0] > 12 || text.contains(".") ? Order.DMY : date[1] > 12 ? Order.MDY : null;
            if (order != null && undecided != null) {
                undecided = null;
                throw new RereadNeeded();
            }
            if (order == null && date[0] == date[1]) {
                return Order.DMY;
            }
        }
        return order;
    }
}
