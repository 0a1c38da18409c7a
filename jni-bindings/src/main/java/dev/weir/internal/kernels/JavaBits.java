package dev.weir.internal.kernels;

import static org.agrona.UnsafeApi.getByte;
import static org.agrona.UnsafeApi.getChar;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

/** The twin of {@code native/bits.h}. Like the C kernels, the twins expect a little-endian CPU. */
final class JavaBits {
    private JavaBits() {}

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
