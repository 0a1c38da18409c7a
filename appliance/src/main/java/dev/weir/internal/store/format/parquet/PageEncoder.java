package dev.weir.internal.store.format.parquet;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.CRC32;

/** Makes one page at a time: its values in some encoding, compressed, under a header with a CRC. For one thread. */
final class PageEncoder implements AutoCloseable {
    private static final int DATA_PAGE = 0;
    private static final int DICTIONARY_PAGE = 2;
    private static final int DELTA_BLOCK = 128;
    private static final int MINIBLOCKS = 4;
    private static final int MINIBLOCK = DELTA_BLOCK / MINIBLOCKS;

    private final ZstdCompressCtx zstd = ZstdLibrary.newCompressor();
    private final Bytes raw = new Bytes();
    private final Bytes compressed = new Bytes();
    private final CRC32 crc = new CRC32();
    private final long[] deltas = new long[DELTA_BLOCK];
    private final int[] widths = new int[MINIBLOCKS];
    private long[] numbers = {};

    PageEncoder() throws IOException {
        // Encoded values have few repeats to find, so nearly all the gain is from the entropy coder.
        zstd.setLevel(1).setMinMatch(7).setHashLog(6);
    }

    /** Room for the dictionary numbers of a page's values. */
    long[] numbers(int count) {
        if (numbers.length < count + Byte.SIZE) {
            numbers = new long[count + Byte.SIZE];
        }
        return numbers;
    }

    /** Starts a page of a dictionary's values, which the caller puts in. */
    Bytes startDictionary() {
        return raw.clear();
    }

    /** Starts a page of values with their definition levels: one run, as none is null. */
    Bytes startValues(int count) {
        raw.clear().fixed(0, Integer.BYTES);
        raw.varint(2L * count);
        raw.write(1);
        raw.array()[0] = (byte) (raw.length() - Integer.BYTES);
        return raw;
    }

    void putPlain(long[] values, int count, StoredType type) {
        for (int i = 0; i < count; i++) {
            raw.fixed(values[i], type.length);
        }
    }

    /** The same dictionary number, many times. */
    void putRun(int number, int count, int dictionarySize) {
        int width = numberWidth(dictionarySize);
        raw.write(width);
        raw.varint(2L * count);
        raw.fixed(number, (width + 7) / Byte.SIZE);
    }

    /** What was put into {@link #numbers}, in groups of eight. */
    void putNumbers(int count, int dictionarySize) {
        int width = numberWidth(dictionarySize);
        int groups = (count + 7) / 8;
        Arrays.fill(numbers, count, 8 * groups, 0);
        raw.write(width);
        raw.varint(2L * groups + 1);
        raw.packed(numbers, 0, 8 * groups, width);
    }

    /** Narrow numbers are padded so that none straddles a byte, as zstd finds the frequent ones by their bytes. */
    private static int numberWidth(int dictionarySize) {
        int width = Bytes.widthFor((dictionarySize - 1) | 1);
        return width < Byte.SIZE ? Integer.highestOneBit(2 * width - 1) : width;
    }

    /** Differences may overflow, and the reader's sums overflow back. */
    void putDeltas(long[] values, int count) {
        raw.varint(DELTA_BLOCK);
        raw.varint(MINIBLOCKS);
        raw.varint(count);
        raw.zigzag(values[0]);
        for (int from = 1; from < count; from += DELTA_BLOCK) {
            putDeltaBlock(values, from, Math.min(DELTA_BLOCK, count - from));
        }
    }

    private void putDeltaBlock(long[] values, int from, int count) {
        long least = findDeltas(values, from, count);
        Arrays.fill(deltas, count, DELTA_BLOCK, least);
        raw.zigzag(least);
        for (int block = 0; block < MINIBLOCKS; block++) {
            widths[block] = Bytes.widthFor(lowerMiniblock(block * MINIBLOCK, least));
            raw.write(widths[block]);
        }
        for (int block = 0; block < MINIBLOCKS; block++) {
            raw.packed(deltas, block * MINIBLOCK, (block + 1) * MINIBLOCK, widths[block]);
        }
    }

    /** Returns the least. */
    private long findDeltas(long[] values, int from, int count) {
        long least = Long.MAX_VALUE;
        for (int i = 0; i < count; i++) {
            long delta = values[from + i] - values[from + i - 1];
            deltas[i] = delta;
            least = Math.min(least, delta);
        }
        return least;
    }

    /** Returns all the bits that are still set. */
    private long lowerMiniblock(int from, long least) {
        long bits = 0;
        for (int i = from; i < from + MINIBLOCK; i++) {
            deltas[i] -= least;
            bits |= deltas[i];
        }
        return bits;
    }

    /** Adds the page to some others, and returns by how many bytes compression has shortened it. */
    int finishValues(int count, Encoding encoding, Bytes pages) {
        Thrift header = compress(DATA_PAGE, pages).begin(5).i32(1, count).i32(2, encoding.code);
        header.i32(3, Encoding.RLE.code).i32(4, Encoding.RLE.code).end().end();
        pages.append(compressed);
        return raw.length() - compressed.length();
    }

    /** The same for a dictionary. */
    int finishDictionary(int count, Bytes pages) {
        compress(DICTIONARY_PAGE, pages)
                .begin(7)
                .i32(1, count)
                .i32(2, Encoding.PLAIN.code)
                .end()
                .end();
        pages.append(compressed);
        return raw.length() - compressed.length();
    }

    /** Writes the PageHeader's fields that all kinds of page have. */
    private Thrift compress(int pageType, Bytes pages) {
        int room = (int) Zstd.compressBound(raw.length());
        compressed.clear().reserve(room);
        compressed.advance(zstd.compressByteArray(compressed.array(), 0, room, raw.array(), 0, raw.length()));
        crc.reset();
        crc.update(compressed.array(), 0, compressed.length());
        Thrift header = new Thrift(pages).begin().i32(1, pageType);
        return header.i32(2, raw.length()).i32(3, compressed.length()).i32(4, (int) crc.getValue());
    }

    @Override
    public void close() {
        zstd.close();
    }
}
