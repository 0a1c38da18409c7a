package dev.weir.collect;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The message in hand: a copy of its bytes from offset 0, and how it came. Readers check against its length. */
final class Message {
    static final int LONGEST = 65_535;

    /** Marks the channel of a TCP connection or a file. Its low 16 bits are the source port. */
    static final int STREAM = 1 << 16;

    /** Where records of varying length are laid out at a fixed one, which is at most four times theirs. */
    static final int SCRATCH = LONGEST + 1;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    /** Eight bytes can be read at any offset that is in use, and a record that is cut short can be begun. */
    final byte[] bytes = new byte[5 * SCRATCH + 2 * Long.BYTES];

    int length;
    int channel;
    long arrivalNanos;

    /** It is from a file, so its own times hold. */
    boolean stored;

    /** An unsigned number of 1 to 8 bytes. */
    long number(int at, int width) {
        return (long) LONGS.get(bytes, at) >>> (Long.SIZE - Byte.SIZE * width);
    }

    int u8(int at) {
        return bytes[at] & 0xFF;
    }

    int u16(int at) {
        return (int) number(at, Short.BYTES);
    }

    long u32(int at) {
        return number(at, Integer.BYTES);
    }

    long u64(int at) {
        return number(at, Long.BYTES);
    }
}
