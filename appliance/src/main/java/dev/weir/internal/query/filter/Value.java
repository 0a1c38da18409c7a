package dev.weir.internal.query.filter;

import dev.weir.capture.IpAddress;

/** What an operand is compared with. A range includes both its ends. */
public sealed interface Value {
    /** Times and durations are in nanoseconds. */
    record Whole(long low, long high) implements Value {}

    /** For fields with fractions. */
    record Real(double low, double high) implements Value {}

    /** All of these bits are set. */
    record Bits(int mask) implements Value {}

    /** An address whose last {@code freeBits} may have any value. */
    record Prefix(IpAddress address, int freeBits) implements Value {}

    /** The whole text. */
    record Exact(String text) implements Value {}

    /** The end of the text. */
    record Suffix(String text) implements Value {}

    /** Matches in either case. A backslash makes the next character plain. */
    record Glob(String pattern) implements Value {}
}
