package dev.weir.internal.columns;

import dev.weir.capture.IpAddress;
import org.jspecify.annotations.Nullable;

/** Reads the addresses that a batch holds as text, without allocating for IPv4 or for a recent one. For one thread. */
public final class AddressParser {
    /** What {@link #ipv4} gives for any other text. */
    public static final long NOT_IPV4 = -1;

    private static final int REMEMBERED = 1 << 10;

    private final @Nullable String[] texts = new String[REMEMBERED];
    private final IpAddress[] addresses = new IpAddress[REMEMBERED];

    /** The 32 bits of a dotted quad. */
    public static long ipv4(String text) {
        long address = 0;
        int part = 0;
        for (int at = 0; at < text.length(); at++) {
            char next = text.charAt(at);
            if (next == '.') {
                address = (address | part) << Byte.SIZE;
                part = 0;
            } else if (next >= '0' && next <= '9') {
                part = 10 * part + next - '0';
            } else {
                return NOT_IPV4;
            }
        }
        return address | part;
    }

    public IpAddress parse(String text) {
        int place = text.hashCode() & (REMEMBERED - 1);
        if (!text.equals(texts[place])) {
            long ipv4 = ipv4(text);
            addresses[place] = ipv4 == NOT_IPV4 ? IpAddress.parse(text) : new IpAddress(false, 0, ipv4);
            texts[place] = text;
        }
        return addresses[place];
    }
}
