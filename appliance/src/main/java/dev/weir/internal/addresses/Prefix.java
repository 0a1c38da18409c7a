package dev.weir.internal.addresses;

import dev.weir.capture.IpAddress;
import dev.weir.internal.text.Text;
import org.jspecify.annotations.Nullable;

/** The addresses that share their first {@code bits} with {@code first}. */
public record Prefix(IpAddress first, int bits) {
    /** Reads {@code ADDRESS/BITS}, or a lone address. */
    public static Prefix parse(String text) {
        int slash = text.indexOf('/');
        IpAddress address;
        try {
            address = IpAddress.parse(slash < 0 ? text : text.substring(0, slash));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' is not a network such as 192.0.2.0/24", e);
        }
        int width = width(address);
        String length = slash < 0 ? Integer.toString(width) : text.substring(slash + 1);
        if (!length.matches("\\d{1,3}") || Integer.parseInt(length) > width) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' needs a length from /0 to /" + width);
        }
        int bits = Integer.parseInt(length);
        Prefix whole = new Prefix(address, bits).at(address);
        if (!whole.first.equals(address)) {
            throw new IllegalArgumentException(text + " is not the start of a network; is " + whole + " meant?");
        }
        return whole;
    }

    /** One address. */
    public static Prefix of(IpAddress host) {
        return new Prefix(host, width(host));
    }

    /** The network of the same length around another address of the family. */
    Prefix at(IpAddress address) {
        return new Prefix(
                new IpAddress(address.ipv6(), address.high() & ~hostHigh(), address.low() & ~hostLow()), bits);
    }

    public boolean isHost() {
        return bits == width(first);
    }

    public boolean contains(IpAddress address) {
        return first.ipv6() == address.ipv6() && sharedBits(first, address) >= bits;
    }

    static int width(IpAddress address) {
        return address.ipv6() ? 128 : 32;
    }

    /** How many leading bits two addresses of one family share. */
    static int sharedBits(IpAddress a, IpAddress b) {
        return a.high() != b.high()
                ? Long.numberOfLeadingZeros(a.high() ^ b.high())
                : width(a) - Long.SIZE + Long.numberOfLeadingZeros(a.low() ^ b.low());
    }

    /** The address just past the last, if its family has one. */
    @Nullable
    IpAddress end() {
        long low = (first.low() | hostLow()) + 1;
        long high = (first.high() | hostHigh()) + (low == 0 ? 1 : 0);
        boolean wraps = first.ipv6() ? (high | low) == 0 : low >>> 32 != 0;
        return wraps ? null : new IpAddress(first.ipv6(), high, low);
    }

    private long hostHigh() {
        return ones(width(first) - bits - Long.SIZE);
    }

    private long hostLow() {
        return ones(width(first) - bits);
    }

    private static long ones(int count) {
        return count <= 0 ? 0 : count >= Long.SIZE ? -1 : (1L << count) - 1;
    }

    @Override
    public String toString() {
        return first + "/" + bits;
    }
}
