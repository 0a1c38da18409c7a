package dev.weir.internal.query.filter;

import dev.weir.capture.IpAddress;

/** What an operand is compared with. A range includes both its ends. */
public sealed interface Value {
    /** Times and durations are in nanoseconds. */
    record Whole(long low, long high) implements Value {}

    record Real(double low, double high) implements Value {}

    /** All of these bits are set. */
    record Bits(int mask) implements Value {}

    /** @param freeBits how many of the address's last bits may have any value */
    record Prefix(IpAddress address, int freeBits) implements Value {}

    record Exact(String text) implements Value {}

    record Suffix(String text) implements Value {}

    /** Matches in either case. A backslash makes the next character plain. */
    record Glob(String pattern) implements Value {}
}
