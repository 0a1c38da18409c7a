package dev.weir.internal.names;

import static dev.weir.internal.names.BigEndian.i32;
import static dev.weir.internal.names.BigEndian.u8;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Takes a ClientHello out of the Initial packets of QUIC 1 and 2 (RFC 9000, RFC 9369). For one thread. */
final class QuicInitials {
    static final int LONGEST_ID = 20;

    /** Decryptions in a second of the packets' time. Each takes microseconds, so a flood could take the thread. */
    static final int MOST_A_SECOND = 20_000;

    private static final int VERSION_1 = 1;
    private static final int VERSION_2 = 0x6B3343CF;
    private static final int LONG_HEADER = 0x80;
    private static final int DESTINATION_ID = 6;

    // Types of packets, as version 1 numbers them.
    private static final int INITIAL = 0;
    private static final int RETRY = 3;

    // Types of frames.
    private static final int PING = 1;
    private static final int ACK = 2;
    private static final int ACK_WITH_ECN = 3;
    private static final int CRYPTO = 6;

    private final NameLosses losses;
    private final byte[] plain = new byte[Payload.LONGEST];
    private @Nullable QuicKeys keys;
    private long second;
    private int allowance = MOST_A_SECOND;

    /** The place of the next number to read. It passes the end when a field does. */
    private int at;

    QuicInitials(NameLosses losses) {
        this.losses = losses;
    }

    static boolean hasLongHeader(int firstByte, int version) {
        return (version == VERSION_1 || version == VERSION_2) && (firstByte & LONG_HEADER) != 0;
    }

    /** Adds the CRYPTO frames of a datagram's Initial packets to a hello, and returns whether it could open any. */
    boolean read(byte[] datagram, int length, boolean isCut, long timeNanos, StreamReassembly hello) {
        boolean opened = false;
        int start = 0;
        while (start + DESTINATION_ID < length && hasLongHeader(datagram[start], i32(datagram, start + 1))) {
            boolean version2 = i32(datagram, start + 1) == VERSION_2;
            int type = ((datagram[start] >> 4) - (version2 ? 1 : 0)) & 3;
            int idLength = u8(datagram, start + DESTINATION_ID - 1);
            at = start + DESTINATION_ID + idLength;
            if (type == RETRY || idLength > LONGEST_ID || at >= length) {
                break;
            }
            at += 1 + u8(datagram, at);
            if (type == INITIAL) {
                skip(number(datagram, length), length);
            }
            long rest = number(datagram, length);
            int number = at;
            skip(rest, length);
            int end = at;
            if (end > length) {
                losses.cutShort += isCut && type == INITIAL ? 1 : 0;
                break;
            }
            if (type == INITIAL && rest >= QuicKeys.SAMPLE_OFFSET + QuicKeys.TAG && mayDecrypt(timeNanos)) {
                int frames = open(version2, datagram, start, number, end, hello);
                readFrames(frames, hello);
                opened |= frames >= 0;
            }
            start = end;
        }
        return opened;
    }

    private boolean mayDecrypt(long timeNanos) {
        long now = timeNanos / 1_000_000_000;
        if (now > second || now < second - 1) {
            second = now;
            allowance = MOST_A_SECOND;
        }
        losses.notDecrypted += allowance > 0 ? 0 : 1;
        return allowance > 0;
    }

    /** The keys stay those of the first id when the client takes up the server's. Only a Retry changes them. */
    private int open(boolean version2, byte[] datagram, int start, int number, int end, StreamReassembly hello) {
        if (keys == null) {
            keys = new QuicKeys();
        }
        int ownAt = start + DESTINATION_ID;
        byte[] own = Arrays.copyOfRange(datagram, ownAt, ownAt + datagram[ownAt - 1]);
        if (hello.connectionIdLength >= 0) {
            byte[] first = Arrays.copyOf(hello.connectionId, hello.connectionIdLength);
            allowance--;
            int frames = keys.open(version2, first, datagram, start, number, end, plain);
            if (frames >= 0 || Arrays.equals(first, own)) {
                return frames;
            }
        }
        allowance--;
        int frames = keys.open(version2, own, datagram, start, number, end, plain);
        if (frames >= 0) {
            hello.reset(0, 0);
            System.arraycopy(own, 0, hello.connectionId, 0, own.length);
            hello.connectionIdLength = own.length;
        }
        return frames;
    }

    private void readFrames(int length, StreamReassembly hello) {
        at = 0;
        while (at < length) {
            int type = u8(plain, at++);
            if (type == CRYPTO) {
                long offset = number(plain, length);
                long count = number(plain, length);
                int from = at;
                skip(count, length);
                if (at <= length) {
                    hello.put(offset, plain, from, at);
                }
            } else if (type == ACK || type == ACK_WITH_ECN) {
                number(plain, length);
                number(plain, length);
                long ranges = Math.min(number(plain, length), length);
                for (long left = 1 + 2 * ranges + (type == ACK ? 0 : 3); left > 0 && at < length; left--) {
                    number(plain, length);
                }
            } else if (type > PING) {
                return;
            }
        }
    }

    /** Reads an integer of variable length. */
    private long number(byte[] bytes, int end) {
        int from = at;
        skip(at < end ? 1 << (u8(bytes, at) >>> 6) : 1, end);
        if (at > end) {
            return 0;
        }
        long value = bytes[from] & 0x3F;
        for (int i = from + 1; i < at; i++) {
            value = (value << 8) | u8(bytes, i);
        }
        return value;
    }

    private void skip(long count, int end) {
        at = (int) Math.min(at + count, end + 1L);
    }
}
