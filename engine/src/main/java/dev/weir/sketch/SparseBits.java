package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.function.LongConsumer;

/**
 * Stores a bit array as it is or, where that is shorter, as Rice codes of the gaps between its ones. Those come within
 * 3% of the entropy of random bits, and need no table to be sent with them.
 */
final class SparseBits {
    private static final int PLAIN = -1;

    private SparseBits() {}

    static int maxBytes(OffHeapLongs words) {
        return 1 + words.length() * Long.BYTES;
    }

    static void write(OffHeapLongs words, ByteBuffer out) {
        long ones = 0;
        for (int i = 0; i < words.length(); i++) {
            ones += Long.bitCount(words.get(i));
        }
        long bits = (long) words.length() * Long.SIZE;
        int lowBits = Math.max(0, Math.getExponent(0.96 * (double) bits / (double) (ones + 1)));
        long[] size = {ones * (lowBits + 1) + 5 * Byte.SIZE};
        if (size[0] < bits) {
            forEachGap(words, gap -> size[0] += gap >>> lowBits);
        }
        if (size[0] >= bits) {
            writePlain(words, out);
            return;
        }
        BitWriter codes = new BitWriter(out.put((byte) lowBits).putInt((int) ones));
        forEachGap(words, gap -> {
            for (long high = gap >>> lowBits; high > 0; high--) {
                codes.write(0, 1);
            }
            codes.write((gap << 1) | 1, lowBits + 1);
        });
        codes.finish();
    }

    static void writePlain(OffHeapLongs words, ByteBuffer out) {
        words.write(out.put((byte) PLAIN));
    }

    private static void forEachGap(OffHeapLongs words, LongConsumer gaps) {
        long next = 0;
        for (int i = 0; i < words.length(); i++) {
            for (long word = words.get(i); word != 0; word &= word - 1) {
                long position = (long) i * Long.SIZE + Long.numberOfTrailingZeros(word);
                gaps.accept(position - next);
                next = position + 1;
            }
        }
    }

    /** Fills words that are all zero. */
    static void read(ByteBuffer in, OffHeapLongs words) {
        int lowBits = (int) Arguments.range("the width of a gap", in.get(), PLAIN, Integer.SIZE - 1);
        if (lowBits == PLAIN) {
            words.read(in);
            return;
        }
        long ones = Integer.toUnsignedLong(in.getInt());
        BitReader codes = new BitReader(in);
        for (long position = 0; ones > 0; ones--, position++) {
            while (codes.read(1) == 0) {
                position += 1L << lowBits;
            }
            position += codes.read(lowBits);
            int word = (int) Arguments.range("the word of a bit", position >>> 6, 0, words.length() - 1);
            words.set(word, words.get(word) | (1L << position));
        }
    }
}
