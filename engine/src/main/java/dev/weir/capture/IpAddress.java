package dev.weir.capture;

import dev.weir.internal.AsciiBuffer;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;

/**
 * An IPv4 or IPv6 address. Unlike {@link InetAddress}, it keeps an IPv4-mapped address apart from the IPv4 one, never
 * consults DNS, and prints as RFC 5952 text.
 *
 * @param ipv6 false for IPv4
 * @param high the first 64 bits of an IPv6 address; 0 for IPv4
 * @param low the last 64 bits of an IPv6 address, or the 32 of an IPv4 address
 */
public record IpAddress(boolean ipv6, long high, long low) implements Comparable<IpAddress> {
    /** Refuses an IPv4 address of more than 32 bits. */
    public IpAddress {
        if (!ipv6 && (high != 0 || low >>> 32 != 0)) {
            throw new IllegalArgumentException("an IPv4 address has 32 bits");
        }
    }

    /** Reads a literal address. */
    public static IpAddress parse(String text) {
        try {
            if (Pattern.matches("(0|[1-9]\\d{0,2})(\\.(0|[1-9]\\d{0,2})){3}", text)) {
                // As a bracketed IPv6 literal, a bad quad is refused instead of being looked up as a name.
                return new IpAddress(false, 0, literal("::ffff:" + text).getInt() & 0xFFFFFFFFL);
            }
            if (Pattern.matches("[0-9a-fA-F]*:[0-9a-fA-F:.]+", text)) {
                ByteBuffer bytes = literal(text);
                return bytes.remaining() == 4
                        ? new IpAddress(true, 0, (0xFFFFL << 32) | (bytes.getInt() & 0xFFFFFFFFL))
                        : new IpAddress(true, bytes.getLong(), bytes.getLong());
            }
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("'" + text + "' is not an IP address", e);
        }
        throw new IllegalArgumentException("'" + text + "' is not an IP address");
    }

    @SuppressWarnings("AddressSelection") // A literal has one address.
    private static ByteBuffer literal(String ipv6) throws UnknownHostException {
        return ByteBuffer.wrap(InetAddress.getByName("[" + ipv6 + "]").getAddress());
    }

    /** IPv4 before IPv6, then by number. */
    @Override
    public int compareTo(IpAddress other) {
        if (ipv6 != other.ipv6) {
            return ipv6 ? 1 : -1;
        }
        return high != other.high ? Long.compareUnsigned(high, other.high) : Long.compareUnsigned(low, other.low);
    }

    @Override
    public String toString() {
        return new AsciiBuffer(40).address(ipv6, high, low).toString();
    }
}
