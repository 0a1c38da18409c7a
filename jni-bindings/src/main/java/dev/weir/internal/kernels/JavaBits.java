package dev.weir.internal.kernels;

import static org.agrona.UnsafeApi.getByte;
import static org.agrona.UnsafeApi.getChar;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

/** The twin of {@code native/bits.h}. Like the C kernels, the twins expect a little-endian CPU. */
final class JavaBits {
    private static final long ONES = 0x0101010101010101L;
    private static final long LOW_BITS = 0x7F * ONES;

    private JavaBits() {}

    /** A bit for each of eight bytes that has this value. */
    static int bytesEqual(long bytes, int value) {
        long difference = getLong(bytes) ^ (value * ONES);
        long isZero = (~(((difference & LOW_BITS) + LOW_BITS) | difference) >>> 7) & ONES;
        return (int) ((isZero * 0x0102040810204080L) >>> 56);
    }

    static int u8(long at) {
        return getByte(at) & 0xFF;
    }

    static int be16(long at) {
        return Character.reverseBytes(getChar(at));
    }

    static long u32(long at, boolean bigEndian) {
        return (bigEndian ? Integer.reverseBytes(getInt(at)) : getInt(at)) & 0xFFFFFFFFL;
    }

    static long be64(long at) {
        return Long.reverseBytes(getLong(at));
    }
}
