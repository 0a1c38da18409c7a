package dev.weir.internal.detect;

import dev.weir.capture.IpAddress;
import dev.weir.internal.FixedHashes;

/** An address that is refilled in place, so that looking at traffic allocates nothing. */
final class Host {
    boolean ipv6;
    long high;
    long low;

    void set(boolean isIpv6, long highBits, long lowBits) {
        ipv6 = isIpv6;
        high = highBits;
        low = lowBits;
    }

    void set(Host other) {
        set(other.ipv6, other.high, other.low);
    }

    /** The address in 64 bits. */
    long id() {
        return fold(high, low);
    }

    static long fold(long high, long low) {
        return high * FixedHashes.GOLDEN + low;
    }

    IpAddress address() {
        return new IpAddress(ipv6, high, low);
    }

    /** Whether it has the first {@code bits} of another address. */
    boolean isIn(IpAddress network, int bits) {
        long lowDifference = low ^ network.low();
        int shared = high != network.high()
                ? Long.numberOfLeadingZeros(high ^ network.high())
                : (ipv6 ? Long.SIZE : -Integer.SIZE) + Long.numberOfLeadingZeros(lowDifference);
        return ipv6 == network.ipv6() && shared >= bits;
    }
}
