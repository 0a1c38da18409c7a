package dev.weir.internal.lifetimes.sightings;

import java.math.BigDecimal;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Times that are plain numbers. The first one suggests the unit, and a later one can refute it. */
public final class NumericTimes {
    /** What a number counts. Days are a spreadsheet's, from the end of 1899; the others start in 1970. */
    public enum Unit {
        S(1e3),
        MS(1),
        US(1e-3),
        NS(1e-6),
        DAYS(86_400_000);

        private final double millis;

        Unit(double millis) {
            this.millis = millis;
        }
    }

    private static final Pattern NUMBER = Pattern.compile("[+-]?\\d{1,20}([.,]\\d{0,30})?([eE][+-]?\\d{1,2})?");
    private static final Pattern PACKED_DATE =
            Pattern.compile("(19|20)\\d\\d(0[1-9]|1[0-2])[0-3]\\d([0-2]\\d[0-5]\\d([0-5]\\d)?)?");
    private static final int DAYS_TO_1970 = 25_569;
    // The years 2000 and 2100.
    private static final int FIRST_DAY = 36_526;
    private static final int LAST_DAY = 73_050;
    private static final int MOST_DAYS_APART = 3660;

    private final boolean given;
    private @Nullable Unit unit;
    private boolean packed;
    private double first;

    NumericTimes(@Nullable Unit unit) {
        this.unit = unit;
        given = unit != null;
    }

    static boolean isNumber(String text) {
        int digits = 0;
        while (digits < text.length() && text.charAt(digits) >= '0' && text.charAt(digits) <= '9') {
            digits++;
        }
        return digits == text.length()
                ? digits > 0 && digits <= 20
                : NUMBER.matcher(text).matches();
    }

    /** Whether the number is a date such as 202601311405. */
    boolean isPackedDate(String text) {
        if (unit == null) {
            first = Double.parseDouble(text.replace(',', '.'));
            packed = PACKED_DATE.matcher(text).matches();
            unit = first >= FIRST_DAY && first <= LAST_DAY ? Unit.DAYS : bySize(first);
        }
        if (packed && !PACKED_DATE.matcher(text).matches()) {
            packed = false;
            throw new RereadNeeded();
        }
        return packed;
    }

    private static Unit bySize(double value) {
        return value < 1e11 ? Unit.S : value < 1e14 ? Unit.MS : value < 1e17 ? Unit.US : Unit.NS;
    }

    long millis(String text) {
        String number = text.replace(',', '.');
        double value = Double.parseDouble(number);
        if (value > 1e9 && (text.indexOf('E') > 0 || text.indexOf('e') > 0) && new BigDecimal(number).precision() < 7) {
            throw new IllegalArgumentException("'" + text + "' was rounded by a spreadsheet; save the column as text");
        }
        if (unit == Unit.DAYS && !given && (value < FIRST_DAY || Math.abs(value - first) > MOST_DAYS_APART)) {
            unit = Unit.S;
            throw new RereadNeeded();
        }
        double millis = (unit == Unit.DAYS ? value - DAYS_TO_1970 : value) * Objects.requireNonNull(unit).millis;
        if (Math.abs(millis) > 1e14 || (!given && unit != Unit.DAYS && bySize(value) != unit)) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not a time in the unit of the others; see --time-unit");
        }
        return Math.round(millis);
    }

    boolean guessedDays() {
        return unit == Unit.DAYS && !given;
    }
}
