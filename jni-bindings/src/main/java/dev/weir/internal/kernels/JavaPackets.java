package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.JavaHash.draw;
import static dev.weir.internal.kernels.JavaHash.mix;
import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_HASH;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

/** The twin of {@code native/packets.c}. */
final class JavaPackets {
    private JavaPackets() {}

    static int select(long packets, int count, int shard, int shards, long totals) {
        int kept = 0;
        for (int i = 0; i < count; i++) {
            long packet = packets + (long) i * PACKET_LENGTH;
            if ((getLong(packet + PACKET_KEY) & KeyWord.VOID) == 0
                    && (shards == 1 || shareOf(packet, shards) == shard)) {
                if (kept < i) {
                    move(packet, packets + (long) kept * PACKET_LENGTH);
                }
                kept++;
            }
        }
        Totals.clear(totals);
        Totals.add(totals, packets, kept);
        return kept;
    }

    private static long shareOf(long packet, long shards) {
        long key = getLong(packet + PACKET_KEY);
        long ports = KeyWord.hasPorts(key) ? key : 0;
        long ends;
        if (KeyWord.ipv6(key)) {
            long wide = packet + PACKET_WIDE;
            ends = mix(getLong(wide + 8) ^ draw(getLong(wide), KeyWord.sourcePort(ports)))
                    + mix(getLong(wide + 24) ^ draw(getLong(wide + 16), KeyWord.destinationPort(ports)));
        } else {
            long addresses = getLong(packet + PACKET_ADDRESSES);
            ends = mix((addresses >>> 32) ^ draw(0, KeyWord.sourcePort(ports)))
                    + mix((addresses & 0xFFFFFFFFL) ^ draw(0, KeyWord.destinationPort(ports)));
        }
        return Math.multiplyHigh(mix(ends) >>> 1, shards << 1);
    }

    static void hash(long from, int count, long secret, long to, long totals) {
        long start = draw(secret, 0);
        long word = draw(secret, 1);
        long last = draw(secret, 2);
        long factor = draw(secret, 3);
        for (int i = 0; i < count; i++) {
            long packet = from + (long) i * PACKET_LENGTH;
            long copy = to + (long) i * PACKET_LENGTH;
            long key = getLong(packet + PACKET_KEY);
            long wide = packet + PACKET_WIDE;
            long addresses = KeyWord.ipv6(key)
                    ? JavaHash.narrow(
                            getLong(wide), getLong(wide + 8), getLong(wide + 16), getLong(wide + 24), start, word)
                    : getLong(packet + PACKET_ADDRESSES);
            move(packet, copy);
            putInt(copy + PACKET_HASH, JavaHash.pair(addresses, key & KeyWord.KEY_BITS, start, word, last, factor));
        }
        Totals.add(totals, from, count);
    }

    private static void move(long from, long to) {
        if (KeyWord.ipv6(getLong(from + PACKET_KEY))) {
            copyWords(from + PACKET_WIDE, to + PACKET_WIDE);
        }
        copyWords(from, to);
    }

    /** A packet, an entry and a pair of IPv6 addresses are all four words long. */
    static void copyWords(long from, long to) {
        putLong(to, getLong(from));
        putLong(to + 8, getLong(from + 8));
        putLong(to + 16, getLong(from + 16));
        putLong(to + 24, getLong(from + 24));
    }
}
