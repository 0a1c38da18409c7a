package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.JavaHash.draw;
import static dev.weir.internal.kernels.Layout.CELL_BYTES;
import static dev.weir.internal.kernels.Layout.CELL_LENGTH;
import static dev.weir.internal.kernels.Layout.CELL_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_DST_HIGH;
import static dev.weir.internal.kernels.Layout.COLUMN_DST_LOW;
import static dev.weir.internal.kernels.Layout.COLUMN_DST_PORT;
import static dev.weir.internal.kernels.Layout.COLUMN_FIRST_SEEN;
import static dev.weir.internal.kernels.Layout.COLUMN_IP_VERSION;
import static dev.weir.internal.kernels.Layout.COLUMN_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.COLUMN_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_PROTOCOL;
import static dev.weir.internal.kernels.Layout.COLUMN_SRC_HIGH;
import static dev.weir.internal.kernels.Layout.COLUMN_SRC_LOW;
import static dev.weir.internal.kernels.Layout.COLUMN_SRC_PORT;
import static dev.weir.internal.kernels.Layout.COLUMN_STRIDE;
import static dev.weir.internal.kernels.Layout.GROUP_LEAST;
import static dev.weir.internal.kernels.Layout.GROUP_LENGTH;
import static dev.weir.internal.kernels.Layout.GROUP_TAGS;
import static dev.weir.internal.kernels.Layout.MISSED_BYTES;
import static dev.weir.internal.kernels.Layout.MISSED_DESTINATIONS;
import static dev.weir.internal.kernels.Layout.MISSED_FLOWS;
import static dev.weir.internal.kernels.Layout.MISSED_IDLE_TIMEOUT;
import static dev.weir.internal.kernels.Layout.MISSED_PORTS;
import static dev.weir.internal.kernels.Layout.MISSED_PROTOCOLS;
import static dev.weir.internal.kernels.Layout.MISSED_SECRET;
import static dev.weir.internal.kernels.Layout.MISSED_SOURCES;
import static dev.weir.internal.kernels.Layout.MISSED_WINDOW;
import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_BYTES;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static dev.weir.internal.kernels.Layout.PLACE_COUNTED;
import static dev.weir.internal.kernels.Layout.PLACE_EARLIER;
import static dev.weir.internal.kernels.Layout.PLACE_FIRST_SEEN;
import static dev.weir.internal.kernels.Layout.PLACE_HASH;
import static dev.weir.internal.kernels.Layout.PLACE_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.PLACE_LENGTH;
import static dev.weir.internal.kernels.Layout.PLACE_WORDS;
import static dev.weir.internal.kernels.Layout.SIEVE_CELLS;
import static dev.weir.internal.kernels.Layout.SIEVE_CELL_BITS;
import static dev.weir.internal.kernels.Layout.SIEVE_GROUPS;
import static dev.weir.internal.kernels.Layout.SIEVE_GROUP_BITS;
import static dev.weir.internal.kernels.Layout.SIEVE_KEYS;
import static dev.weir.internal.kernels.Layout.SIEVE_PLACES;
import static org.agrona.UnsafeApi.getByte;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putByte;
import static org.agrona.UnsafeApi.putLong;

/** The twin of {@code native/missed.c}. It keeps the item in hand in its fields, so each thread has its own. */
final class JavaMissed {
    private static final ThreadLocal<JavaMissed> OWN = ThreadLocal.withInitial(JavaMissed::new);

    /** The words and the key word that are being sifted. */
    private final long[] key = new long[5];

    private long missed;
    private long start;
    private long word;
    private long last;
    private long factor;
    private long packets;
    private long bytes;
    private long firstSeen;
    private long lastSeen;

    private static JavaMissed of(long missed) {
        JavaMissed own = OWN.get();
        long secret = getLong(missed + MISSED_SECRET);
        own.missed = missed;
        own.start = draw(secret, 0);
        own.word = draw(secret, 1);
        own.last = draw(secret, 2);
        own.factor = draw(secret, 3);
        return own;
    }

    static void packets(long missed, long packets, long numbers, int count) {
        JavaMissed own = of(missed);
        own.packets = 1;
        for (int i = 0; i < count; i++) {
            long packet = packets + (long) getInt(numbers + (long) i * Integer.BYTES) * PACKET_LENGTH;
            long keyWord = getLong(packet + PACKET_KEY) & KeyWord.KEY_BITS;
            long wide = packet + PACKET_WIDE;
            long addresses = getLong(packet + PACKET_ADDRESSES);
            own.bytes = getInt(packet + PACKET_BYTES) & 0xFFFFFFFFL;
            own.firstSeen = getLong(packet + PACKET_TIME);
            own.lastSeen = own.firstSeen;
            if (KeyWord.ipv6(keyWord)) {
                own.miss(getLong(wide), getLong(wide + 8), getLong(wide + 16), getLong(wide + 24), keyWord);
            } else {
                own.miss(0, addresses >>> 32, 0, addresses & 0xFFFFFFFFL, keyWord);
            }
        }
    }

    static void flows(long missed, long columns, int count) {
        JavaMissed own = of(missed);
        for (long row = columns; row < columns + (long) count * Long.BYTES; row += Long.BYTES) {
            own.packets = value(row, COLUMN_PACKETS);
            own.bytes = value(row, COLUMN_BYTES);
            own.firstSeen = value(row, COLUMN_FIRST_SEEN);
            own.lastSeen = value(row, COLUMN_LAST_SEEN);
            long keyWord = KeyWord.of(
                    value(row, COLUMN_IP_VERSION) == 6,
                    (int) value(row, COLUMN_PROTOCOL),
                    (int) value(row, COLUMN_SRC_PORT),
                    (int) value(row, COLUMN_DST_PORT),
                    0);
            own.miss(
                    value(row, COLUMN_SRC_HIGH),
                    value(row, COLUMN_SRC_LOW),
                    value(row, COLUMN_DST_HIGH),
                    value(row, COLUMN_DST_LOW),
                    keyWord);
        }
    }

    private static long value(long row, int column) {
        return getLong(row + (long) column * COLUMN_STRIDE * Long.BYTES);
    }

    private int hash(long a, long b) {
        return JavaHash.pair(a, b, start, word, last, factor);
    }

    private void miss(long sourceHigh, long sourceLow, long destinationHigh, long destinationLow, long keyWord) {
        int protocol = KeyWord.protocol(keyWord);
        long version = keyWord & KeyWord.IPV6;
        Tables.add(missed + MISSED_BYTES, bytes);
        addTo(missed + MISSED_PROTOCOLS + (long) protocol * CELL_LENGTH);

        long addresses = version == 0
                ? (sourceLow << 32) | destinationLow
                : JavaHash.narrow(sourceHigh, sourceLow, destinationHigh, destinationLow, start, word);
        long window = getLong(missed + MISSED_WINDOW);
        int hash = hash(addresses, keyWord);
        setKey(sourceHigh, sourceLow, destinationHigh, destinationLow, keyWord);
        sift(
                missed + MISSED_FLOWS,
                window == Long.MAX_VALUE ? hash : hash(hash & 0xFFFFFFFFL, firstSeen / window),
                getLong(missed + MISSED_IDLE_TIMEOUT));
        setKey(sourceHigh, sourceLow, 0, 0, version);
        sift(missed + MISSED_SOURCES, hash(sourceHigh, sourceLow), Long.MAX_VALUE);
        setKey(0, 0, destinationHigh, destinationLow, version);
        sift(missed + MISSED_DESTINATIONS, hash(destinationHigh, destinationLow), Long.MAX_VALUE);
        if (KeyWord.hasPorts(keyWord)) {
            long port = KeyWord.of(
                    false, protocol, 0, Math.min(KeyWord.sourcePort(keyWord), KeyWord.destinationPort(keyWord)), 0);
            setKey(0, 0, 0, 0, port);
            sift(missed + MISSED_PORTS, hash(0, port), Long.MAX_VALUE);
        }
    }

    private void setKey(long sourceHigh, long sourceLow, long destinationHigh, long destinationLow, long keyWord) {
        key[0] = sourceHigh;
        key[1] = sourceLow;
        key[2] = destinationHigh;
        key[3] = destinationLow;
        key[4] = keyWord;
    }

    private void addTo(long cell) {
        Tables.add(cell + CELL_PACKETS, packets);
        Tables.add(cell + CELL_BYTES, bytes);
    }

    private static long cellOf(long sieve, int hash) {
        return sieve + SIEVE_CELLS + (long) (hash >>> (32 - SIEVE_CELL_BITS)) * CELL_LENGTH;
    }

    private void sift(long sieve, int hash, long idleTimeout) {
        long number = (hash & 0xFFFFFFFFL) >>> (32 - SIEVE_GROUP_BITS);
        long group = sieve + SIEVE_GROUPS + number * GROUP_LENGTH;
        long places = sieve + SIEVE_KEYS + number * SIEVE_PLACES * PLACE_LENGTH;
        for (int rest = JavaBits.bytesEqual(group + GROUP_TAGS, JavaIndex.tagOf(hash)); rest != 0; rest &= rest - 1) {
            long place = places + (long) Integer.numberOfTrailingZeros(rest) * PLACE_LENGTH;
            long first = getLong(place + PLACE_FIRST_SEEN);
            long latest = getLong(place + PLACE_LAST_SEEN);
            if (holdsKey(place, hash) && firstSeen - latest <= idleTimeout && first - lastSeen <= idleTimeout) {
                addTo(place + PLACE_COUNTED);
                putLong(place + PLACE_FIRST_SEEN, Math.min(first, firstSeen));
                putLong(place + PLACE_LAST_SEEN, Math.max(latest, lastSeen));
                return;
            }
        }
        long cell = cellOf(sieve, hash);
        long bar = Math.max(getLong(group + GROUP_LEAST), getLong(missed + MISSED_BYTES) >> (SIEVE_CELL_BITS - 1));
        boolean due = getLong(cell + CELL_BYTES) + bytes > bar || getByte(group + GROUP_TAGS + SIEVE_PLACES - 1) == 0;
        if (!due || !promote(sieve, group, places, hash)) {
            addTo(cell);
        }
    }

    private boolean holdsKey(long place, int hash) {
        long difference = (int) getLong(place + PLACE_HASH) ^ hash;
        for (int i = 0; i < key.length; i++) {
            difference |= getLong(place + PLACE_WORDS + (long) i * Long.BYTES) ^ key[i];
        }
        return difference == 0;
    }

    private static long atMost(long place, int measure) {
        return getLong(place + PLACE_COUNTED + measure) + getLong(place + PLACE_EARLIER + measure);
    }

    private boolean promote(long sieve, long group, long places, int hash) {
        long earlierPackets = getLong(cellOf(sieve, hash) + CELL_PACKETS);
        long earlierBytes = getLong(cellOf(sieve, hash) + CELL_BYTES);
        int free = JavaBits.bytesEqual(group + GROUP_TAGS, 0);
        int lightest = free != 0 ? Integer.numberOfTrailingZeros(free) : lightest(places);
        long place = places + (long) lightest * PLACE_LENGTH;
        if (free == 0) {
            putLong(group + GROUP_LEAST, atMost(place, CELL_BYTES));
            if (earlierBytes + bytes <= atMost(place, CELL_BYTES)) {
                return false;
            }
            long back = cellOf(sieve, (int) getLong(place + PLACE_HASH));
            putLong(back + CELL_PACKETS, Math.max(getLong(back + CELL_PACKETS), atMost(place, CELL_PACKETS)));
            putLong(back + CELL_BYTES, Math.max(getLong(back + CELL_BYTES), atMost(place, CELL_BYTES)));
        }
        for (int i = 0; i < key.length; i++) {
            putLong(place + PLACE_WORDS + (long) i * Long.BYTES, key[i]);
        }
        putLong(place + PLACE_COUNTED + CELL_PACKETS, packets);
        putLong(place + PLACE_COUNTED + CELL_BYTES, bytes);
        putLong(place + PLACE_EARLIER + CELL_PACKETS, earlierPackets);
        putLong(place + PLACE_EARLIER + CELL_BYTES, earlierBytes);
        putLong(place + PLACE_FIRST_SEEN, firstSeen);
        putLong(place + PLACE_LAST_SEEN, lastSeen);
        putLong(place + PLACE_HASH, hash & 0xFFFFFFFFL);
        putByte(group + GROUP_TAGS + lightest, (byte) JavaIndex.tagOf(hash));
        return true;
    }

    private static int lightest(long places) {
        int lightest = 0;
        for (int i = 1; i < SIEVE_PLACES; i++) {
            long least = atMost(places + (long) lightest * PLACE_LENGTH, CELL_BYTES);
            lightest = atMost(places + (long) i * PLACE_LENGTH, CELL_BYTES) < least ? i : lightest;
        }
        return lightest;
    }
}
