package dev.weir.internal;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;

/** Zeroed, cache-line-aligned longs off the heap. The collector frees them, so their owner needs no closing. */
public final class OffHeapLongs {
    /** Just under 2 GiB. */
    public static final int MAX_LENGTH = (1 << 28) - 16;

    private final ByteBuffer memory;
    private final long address;
    private final int length;

    public OffHeapLongs(long length) {
        Platform.requireOffHeapAccess();
        this.length = (int) Arguments.range("the number of 8-byte words", length, 0, MAX_LENGTH);
        memory = ByteBuffer.allocateDirect(this.length * Long.BYTES + BitUtil.CACHE_LINE_LENGTH);
        address = BitUtil.align(BufferUtil.address(memory), (long) BitUtil.CACHE_LINE_LENGTH);
    }

    public void read(ByteBuffer in) {
        for (int i = 0; i < length; i++) {
            set(i, in.getLong());
        }
    }

    public void write(ByteBuffer out) {
        for (int i = 0; i < length; i++) {
            out.putLong(get(i));
        }
    }

    public int length() {
        return length;
    }

    public long get(int index) {
        try {
            return UnsafeApi.getLong(address + 8L * Objects.checkIndex(index, length));
        } finally {
            Reference.reachabilityFence(memory);
        }
    }

    public void set(int index, long value) {
        try {
            UnsafeApi.putLong(address + 8L * Objects.checkIndex(index, length), value);
        } finally {
            Reference.reachabilityFence(memory);
        }
    }

    /**
     * Tests bits of the eight words from {@code first} on, with one check of bounds.
     *
     * @param positions seven of 9 bits each, of which the lowest {@code count} are tested
     * @return 1 if any of them is clear, and else 0
     */
    public long clearInLine(int first, long positions, int count) {
        long line = address + 8L * Objects.checkIndex(first, length - 7);
        try {
            long all = 1;
            // A fixed count lets the compiler unroll the loop.
            for (int i = 0; i < 7; i++) {
                long position = positions >>> (9 * i);
                if (i < count) {
                    all &= UnsafeApi.getLong(line + ((position >>> 3) & 56)) >>> position;
                }
            }
            return all ^ 1;
        } finally {
            Reference.reachabilityFence(memory);
        }
    }

    public void add(int index, long value) {
        set(index, get(index) + value);
    }

    /** A copy, cut or filled with zeros. */
    public OffHeapLongs resized(long newLength) {
        OffHeapLongs copy = new OffHeapLongs(newLength);
        for (int i = 0; i < Math.min(length, newLength); i++) {
            copy.set(i, get(i));
        }
        return copy;
    }
}
