package dev.weir.internal.store.format.parquet;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import dev.weir.internal.columns.Columns;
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
    private static final int LEVEL = 1;
    /** Without the entropy coder, which gains only 3% on packed differences. */
    private static final int DELTA_LEVEL = -5;

    private final ZstdCompressCtx zstd = newCompressor();
    private final Bytes raw = new Bytes();
    private final Bytes compressed = new Bytes();
    private final CRC32 crc = new CRC32();
    private final long[] deltas = new long[DELTA_BLOCK];
    private final int[] widths = new int[MINIBLOCKS];
    private long[] numbers = {};
    private long[] words = {};
    /** The width of the numbers in the latest page, or 0 if it has something else. */
    private int latestWidth;

    /** A bit for each row of the page in hand that has a value. It counts only if there are nulls. */
    private final Bytes presence = new Bytes();

    private int nulls;
    private int level;
    private boolean isCompressed;

    PageEncoder() throws IOException {
        // Encoded values have few repeats to find, so nearly all the gain is from the entropy coder.
        zstd.setMinMatch(7).setHashLog(6);
    }

    /** Room for a page's values, for a column that has to work them out. */
    long[] words(int count) {
        if (words.length < count) {
            words = new long[count];
        }
        return words;
    }

    /** Starts a page, for the caller to fill. */
    Bytes start() {
        latestWidth = 0;
        isCompressed = false;
        level = LEVEL;
        return raw.clear();
    }

    /** Makes the rows that are 0 the next page's nulls, gathers the other values, and returns how many those are. */
    int leaveOutZeros(long[] values, int rows, long[] into) {
        if (Columns.isConstant(values, rows)) {
            nulls = values[0] == 0 ? rows : 0;
            System.arraycopy(values, 0, into, 0, rows - nulls);
            return rows - nulls;
        }
        presence.clear();
        int count = 0;
        for (int from = 0; from < rows; from += Byte.SIZE) {
            int bits = 0;
            for (int row = from; row < Math.min(rows, from + Byte.SIZE); row++) {
                int present = values[row] == 0 ? 0 : 1;
                into[count] = values[row];
                count += present;
                bits |= present << (row - from);
            }
            presence.write(bits);
        }
        nulls = rows - count;
        return count;
    }

    /** Of the page in hand. */
    int nulls() {
        return nulls;
    }

    /** Starts a page of so many values with their definition levels: one run, or a bit a row if some are null. */
    Bytes startValues(int count) {
        start().fixed(0, Integer.BYTES);
        if (nulls == 0 || count == 0) {
            raw.varint(2L * (count + nulls));
            raw.write(nulls == 0 ? 1 : 0);
        } else {
            raw.varint(2L * presence.length() + 1);
            raw.append(presence);
        }
        int levelsLength = raw.length() - Integer.BYTES;
        raw.array()[0] = (byte) levelsLength;
        raw.array()[1] = (byte) (levelsLength >>> Byte.SIZE);
        return raw;
    }

    /** Makes a page of rows that are all null. It is plain, as its column may have no dictionary. */
    Encoding putNulls(int rows) {
        nulls = rows;
        startValues(0);
        return Encoding.PLAIN;
    }

    /** Makes a page of the same dictionary number, many times. */
    void putRun(int number, int count, int dictionarySize) {
        int width = numberWidth(dictionarySize);
        startValues(count).write(width);
        raw.varint(2L * count);
        raw.fixed(number, (width + 7) / Byte.SIZE);
    }

    /**
     * Makes a page of the values' numbers in a dictionary, unless more than {@code mostNew} are new to it.
     *
     * @param twin whether the latest page was of the same rows, in a column whose values tend to go one to one with
     *     these. If they do, that page serves again as it is
     */
    boolean putNumbers(long[] values, int count, Dictionary dictionary, int mostNew, boolean twin) {
        reserveNumbers(count);
        boolean follows = twin && latestWidth > 0;
        if (!follows) {
            dictionary.guess(values, count, numbers);
        }
        Dictionary.Outcome outcome = dictionary.correct(values, count, numbers, mostNew);
        if (outcome == Dictionary.Outcome.TOO_MANY_NEW) {
            return false;
        }
        int width = numberWidth(dictionary.size());
        if (!follows || outcome != Dictionary.Outcome.ALL_RIGHT || width != latestWidth) {
            packNumbers(count, width);
        }
        return true;
    }

    /** The same for a column that keeps its own dictionary, and numbers it from 1. */
    void putNumbersFromOne(long[] from, int count, int dictionarySize) {
        reserveNumbers(count);
        for (int i = 0; i < count; i++) {
            numbers[i] = from[i] - 1;
        }
        packNumbers(count, numberWidth(dictionarySize));
    }

    private void reserveNumbers(int count) {
        if (numbers.length < count + 7) {
            numbers = new long[count + 7];
        }
    }

    private void packNumbers(int count, int width) {
        int groups = (count + 7) / 8;
        Arrays.fill(numbers, count, 8 * groups, 0);
        startValues(count).write(width);
        raw.varint(2L * groups + 1);
        raw.packed(numbers, 0, 8 * groups, width);
        latestWidth = width;
    }

    /** Narrow numbers are padded so that none straddles a byte, as zstd finds the frequent ones by their bytes. */
    private static int numberWidth(int dictionarySize) {
        int width = Bytes.widthFor((dictionarySize - 1) | 1);
        return width < Byte.SIZE ? Integer.highestOneBit(2 * width - 1) : width;
    }

    /** Makes a page of differences. They may overflow, and the reader's sums overflow back. */
    void putDeltas(long[] values, int count) {
        startValues(count).varint(DELTA_BLOCK);
        level = DELTA_LEVEL;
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
        nulls = 0;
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
        if (!isCompressed) {
            int room = (int) Zstd.compressBound(raw.length());
            compressed.clear().reserve(room);
            zstd.setLevel(level);
            compressed.advance(zstd.compressByteArray(compressed.array(), 0, room, raw.array(), 0, raw.length()));
            crc.reset();
            crc.update(compressed.array(), 0, compressed.length());
            isCompressed = true;
        }
        Thrift header = new Thrift(pages).begin().i32(1, pageType);
        return header.i32(2, raw.length()).i32(3, compressed.length()).i32(4, (int) crc.getValue());
    }

    @Override
    public void close() {
        zstd.close();
    }

    private static ZstdCompressCtx newCompressor() throws IOException {
        try {
            return new ZstdCompressCtx();
        } catch (LinkageError e) {
            String cause = String.valueOf(e).lines().findFirst().orElse("");
            throw new IOException("zstd, which Parquet needs, did not load: " + cause, e);
        }
    }
}
