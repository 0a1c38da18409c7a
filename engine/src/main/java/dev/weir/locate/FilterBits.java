package dev.weir.locate;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/** Filters, and the differences between them as they are sent: the gaps between flipped bits, or whole words. */
final class FilterBits {
    private FilterBits() {}

    static boolean has(OffHeapLongs filter, int position) {
        return (filter.get(position / Long.SIZE) & (1L << position)) != 0;
    }

    static void flip(OffHeapLongs filter, int position) {
        filter.set(position / Long.SIZE, filter.get(position / Long.SIZE) ^ (1L << position));
    }

    static int distance(OffHeapLongs one, OffHeapLongs other) {
        int count = 0;
        for (int i = 0; i < one.length(); i++) {
            count += Long.bitCount(one.get(i) ^ other.get(i));
        }
        return count;
    }

    static int maxBytes(OffHeapLongs filter, int distance) {
        return 3 + Math.min(3 * distance, filter.length() * Long.BYTES);
    }

    /** Writes what makes {@code sent} equal to {@code now}, and makes it so. */
    static void writeChange(OffHeapLongs sent, OffHeapLongs now, int distance, ByteBuffer out) {
        boolean whole = 3 * distance > now.length() * Long.BYTES;
        writeNumber(whole ? 0 : distance + 1, out);
        for (int i = 0, last = 0; i < now.length(); i++) {
            if (whole) {
                out.putLong(now.get(i));
            }
            for (long flipped = sent.get(i) ^ now.get(i); !whole && flipped != 0; flipped &= flipped - 1) {
                int position = i * Long.SIZE + Long.numberOfTrailingZeros(flipped);
                writeNumber(position - last, out);
                last = position;
            }
            sent.set(i, now.get(i));
        }
    }

    static void readChange(OffHeapLongs filter, ByteBuffer in) {
        int count = readNumber(in) - 1;
        if (count < 0) {
            filter.read(in);
        }
        for (int position = 0; count > 0; count--) {
            position += readNumber(in);
            flip(filter, (int) Arguments.range("a bit", position, 0, filter.length() * (long) Long.SIZE - 1));
        }
    }

    private static void writeNumber(int number, ByteBuffer out) {
        int rest = number;
        for (; rest > 0x7F; rest >>>= 7) {
            out.put((byte) (rest | 0x80));
        }
        out.put((byte) rest);
    }

    private static int readNumber(ByteBuffer in) {
        int number = 0;
        for (int shift = 0; shift < 21; shift += 7) {
            byte part = in.get();
            number |= (part & 0x7F) << shift;
            if (part >= 0) {
                return number;
            }
        }
        throw new IllegalArgumentException("a number is too long");
    }
}
