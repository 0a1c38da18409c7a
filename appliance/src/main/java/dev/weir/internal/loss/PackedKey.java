package dev.weir.internal.loss;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.KeyFields;
import dev.weir.internal.FixedHashes;
import java.nio.ByteBuffer;

/**
 * A flow's key as five numbers below 2^60, which a {@link CountTable} can sum. The last three are 0 for IPv4. An
 * instance is refilled for each flow.
 *
 * <pre>
 * | top 4 bits of each of the four address words: 16, IPv6: 1, protocol: 8, ports: 32 | the rest of each word |
 * </pre>
 */
public final class PackedKey {
    static final int PARTS = 5;
    static final int IPV4_PARTS = 2;

    private static final int BITS = 60;
    private static final int IPV6_BIT = 40;
    private static final long LOW = 0xFFFFFFFFL;

    final long[] parts = new long[PARTS];

    public PackedKey set(KeyFields key) {
        start(key.ipv6(), key.protocol(), key.sourcePort(), key.destinationPort());
        return addresses(key.sourceHigh(), key.sourceLow(), key.destinationHigh(), key.destinationLow());
    }

    public PackedKey set(FlowKey key) {
        IpAddress from = key.source();
        IpAddress to = key.destination();
        start(from.ipv6(), key.protocol(), key.sourcePort(), key.destinationPort());
        return addresses(from.high(), from.low(), to.high(), to.low());
    }

    private void start(boolean ipv6, long protocol, long sourcePort, long destinationPort) {
        parts[0] = (ipv6 ? 1L << IPV6_BIT : 0) | (protocol << 32) | (sourcePort << 16) | destinationPort;
    }

    private PackedKey addresses(long sourceHigh, long sourceLow, long destinationHigh, long destinationLow) {
        put(1, (sourceLow << 32) | (destinationLow & LOW));
        put(2, (sourceLow & ~LOW) | (destinationLow >>> 32));
        put(3, sourceHigh);
        put(4, destinationHigh);
        return this;
    }

    private void put(int part, long word) {
        parts[part] = word & ((1L << BITS) - 1);
        parts[0] |= (word >>> BITS) << topOf(part);
    }

    private long word(int part) {
        return parts[part] | ((parts[0] >>> topOf(part)) << BITS);
    }

    private static int topOf(int part) {
        return IPV6_BIT + 1 + 4 * (part - 1);
    }

    boolean isIpv6() {
        return ((parts[0] >>> IPV6_BIT) & 1) != 0;
    }

    /** @throws IllegalArgumentException if the numbers are not those of a key */
    FlowKey key() {
        return new FlowKey(
                new IpAddress(isIpv6(), word(3), (word(2) & ~LOW) | (word(1) >>> 32)),
                new IpAddress(isIpv6(), word(4), (word(2) << 32) | (word(1) & LOW)),
                (int) (parts[0] >>> 32) & 0xFF,
                (int) (parts[0] >>> 16) & 0xFFFF,
                (int) parts[0] & 0xFFFF);
    }

    public long hash(long seed) {
        long hash = FixedHashes.draw(seed, 0);
        for (int part = 0; part < storedParts(); part++) {
            hash = FixedHashes.mix(hash ^ parts[part]);
        }
        return hash;
    }

    int storedParts() {
        return isIpv6() ? PARTS : IPV4_PARTS;
    }

    void write(ByteBuffer out) {
        for (int part = 0; part < storedParts(); part++) {
            out.putLong(parts[part]);
        }
    }

    PackedKey read(ByteBuffer in) {
        parts[0] = in.getLong();
        for (int part = 1; part < PARTS; part++) {
            parts[part] = part < storedParts() ? in.getLong() : 0;
        }
        // This checks the numbers, and leaves each key with one form.
        return set(key());
    }
}
