package dev.weir.capture;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;

/**
 * One of some equal shares of all conversations. Both directions of one are in the same share, on every machine and in
 * every release.
 *
 * @param number from 1 to {@code count}
 * @param count how many shares there are, up to {@link #MAX_COUNT}
 */
public record KeyShard(int number, int count) {
    /** The most shares into which traffic can be divided. */
    public static final int MAX_COUNT = 65_536;
    /** The single share that holds every conversation. */
    public static final KeyShard ALL = new KeyShard(1, 1);

    /** Refuses a count or a number that is out of range. */
    public KeyShard {
        Arguments.range("the number of shards", count, 1, MAX_COUNT);
        Arguments.range("the number of a shard", number, 1, count);
    }

    /** Whether a key's conversation belongs to this share. */
    public boolean contains(KeyFields key) {
        // A request and its reply differ in ICMP's type, which stands in for a port.
        int ports = Protocols.hasPorts(key.protocol()) ? -1 : 0;
        long ends = end(key.sourceHigh(), key.sourceLow(), key.sourcePort() & ports)
                + end(key.destinationHigh(), key.destinationLow(), key.destinationPort() & ports);
        return FixedHashes.below(FixedHashes.mix(ends), count) == number - 1;
    }

    private static long end(long high, long low, int port) {
        return FixedHashes.mix(low ^ FixedHashes.draw(high, port));
    }

    @Override
    public String toString() {
        return number + "/" + count;
    }
}
