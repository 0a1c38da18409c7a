package dev.weir.internal.store.format.parquet;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import org.agrona.UnsafeApi;

/** A growing array of bytes, with the forms in which Parquet writes numbers. All are little-endian. */
final class Bytes {
    private static final long BASE = UnsafeApi.arrayBaseOffset(byte[].class);
    /** With up to seven bits left over from the value before, a wider one would not fit a word. */
    private static final int WIDEST_UNALIGNED = 56;

    private byte[] array = new byte[256];
    private int length;

    int length() {
        return length;
    }

    byte[] array() {
        return array;
    }

    Bytes clear() {
        length = 0;
        return this;
    }

    /** Makes room for so many more bytes, and for a word past them. */
    void reserve(int more) {
        if (array.length - length < more + Long.BYTES) {
            array = Arrays.copyOf(array, Math.max(length + more + Long.BYTES, 2 * array.length));
        }
    }

    /** Takes in bytes that were put straight into reserved room. */
    void advance(int count) {
        length += count;
    }

    void write(int value) {
        fixed(value, 1);
    }

    void write(byte[] bytes, int offset, int count) {
        reserve(count);
        System.arraycopy(bytes, offset, array, length, count);
        length += count;
    }

    /** Plain text, after its length. */
    void string(byte[] text, int count) {
        fixed(count, Integer.BYTES);
        write(text, 0, count);
    }

    void append(Bytes other) {
        write(other.array, 0, other.length);
    }

    void writeTo(OutputStream out) throws IOException {
        out.write(array, 0, length);
    }

    /** The low bytes of a number. */
    void fixed(long value, int count) {
        reserve(count);
        UnsafeApi.putLong(array, BASE + length, value);
        length += count;
    }

    /** The low bytes of many numbers. */
    void plain(long[] values, int count, int each) {
        for (int i = 0; i < count; i++) {
            fixed(values[i], each);
        }
    }

    void varint(long value) {
        reserve(10);
        long rest = value;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            array[length++] = (byte) (rest | 0x80);
        }
        array[length++] = (byte) rest;
    }

    void zigzag(long value) {
        varint((value << 1) ^ (value >> 63));
    }

    /** The width at which {@link #packed} can hold every value that has no bits but these. */
    static int widthFor(long bits) {
        int width = Long.SIZE - Long.numberOfLeadingZeros(bits);
        return width > WIDEST_UNALIGNED ? Long.SIZE : width;
    }

    /** Values of so many bits each, lowest bit first. Their bits must come to whole bytes. */
    void packed(long[] values, int from, int to, int width) {
        reserve((to - from) * width / Byte.SIZE);
        byte[] bytes = array;
        long at = BASE + length;
        long word = 0;
        int bits = 0;
        for (int i = from; i < to; i++) {
            word |= values[i] << bits;
            UnsafeApi.putLong(bytes, at, word);
            bits += width;
            int whole = bits >>> 3;
            at += whole;
            // In two steps, as a shift by 64 would do nothing.
            word = (word >>> (4 * whole)) >>> (4 * whole);
            bits &= 7;
        }
        length = (int) (at - BASE);
    }
}
