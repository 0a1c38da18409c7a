package dev.weir.flow;

import static org.agrona.UnsafeApi.getByte;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.getShort;
import static org.agrona.UnsafeApi.putByte;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;
import static org.agrona.UnsafeApi.putShort;

import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.Layout;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Up to a batch of changes of one kind, packed by column, at an address. It is written once, on the meter's thread, and
 * is then stored and read as it is. Numbers are little-endian.
 *
 * <pre>
 * block:  | CRC32C of the rest 4 | length 4 | position 8 | rows 2 | kind 1 | columns 1 | column ... | text ... |
 * padding 8 | column: | common bits 8 | shift 1 | width 1 | rows * width | text:   | length 2 | UTF-8 |
 * </pre>
 *
 * A row keeps only the stretch of bits in which its column's values differ, so a constant column has a width of 0. The
 * first column has each flow's slot in the meter's table, and the ledger names the others. Those of a detail are there
 * only if the kind has its {@link DetailBits} above its own three bits. A column of texts has 0, or one more than where
 * its text starts among the texts.
 */
final class FlowBlock {
    /** Open flows as they now stand. Each replaces what earlier blocks said of its slot. */
    static final int OPEN = 1;
    /** Flows that have ended, and so left their slots. */
    static final int ENDED = 2;
    /** Only slots, whose flows thinning has removed. */
    static final int WITHDRAWN = 3;
    /** Only a probability, to which the open flows were thinned. */
    static final int THINNED = 4;
    /** Never stored. Between these two stands every open flow, which outdates all that came before. */
    static final int ALL_OPEN_BEGIN = 5;

    static final int ALL_OPEN_END = 6;

    static final int MAX_ROWS = Layout.BATCH;

    private static final int LENGTH = 4;
    private static final int POSITION = 8;
    private static final int ROWS = 16;
    private static final int KIND = 18;
    private static final int COLUMNS = 19;
    private static final int HEADER_LENGTH = 20;
    private static final int KIND_BITS = 3;
    /** In a kind, in place of the details of a meter. */
    private static final int COLLECTED = 0x80;

    private static final int SHIFT = 8;
    private static final int WIDTH = 9;
    private static final int VALUES = 10;
    /** A value of any width is written and read as a whole long. */
    private static final int PADDING = Long.BYTES;

    private FlowBlock() {}

    /** The bits in which some of these longs differ. */
    static long varyingBits(long values, int rows) {
        long first = getLong(values);
        long varying = 0;
        for (int row = 1; row < rows; row++) {
            varying |= getLong(values + (long) row * Long.BYTES) ^ first;
        }
        return varying;
    }

    private static int width(long varying) {
        int bits = Long.SIZE - Long.numberOfLeadingZeros(varying) - Long.numberOfTrailingZeros(varying);
        return varying == 0 ? 0 : (bits + Byte.SIZE - 1) / Byte.SIZE;
    }

    static int lengthFor(int rows, int columns, long[] varying) {
        int length = HEADER_LENGTH + PADDING;
        for (int column = 0; column < columns; column++) {
            length += VALUES + rows * width(varying[column]);
        }
        return length;
    }

    /** Packs columns of longs, given by their addresses and their {@link #varyingBits}. */
    static void write(long block, int kind, int rows, long[] columns, long[] varying, @Nullable BlockTexts texts) {
        long at = block + HEADER_LENGTH;
        for (int column = 0; column < columns.length; column++) {
            at = pack(at, columns[column], rows, varying[column]);
        }
        at += texts == null ? 0 : texts.moveTo(at);
        putLong(at, 0);
        putInt(block + LENGTH, (int) (at + PADDING - block));
        putShort(block + ROWS, (short) rows);
        putByte(block + KIND, (byte) kind);
        putByte(block + COLUMNS, (byte) columns.length);
    }

    private static long pack(long column, long values, int rows, long varying) {
        int shift = Long.numberOfTrailingZeros(varying) % Long.SIZE;
        int width = width(varying);
        putLong(column, getLong(values) & ~varying);
        putByte(column + SHIFT, (byte) shift);
        putByte(column + WIDTH, (byte) width);
        long at = column + VALUES;
        for (int row = 0; width > 0 && row < rows; row++) {
            putLong(at, getLong(values + (long) row * Long.BYTES) >>> shift);
            at += width;
        }
        return at;
    }

    /** Gives the block its {@link #position} and its checksum. */
    static void seal(long block, long position, Kernels kernels) {
        putLong(block + POSITION, position);
        putInt(block, checksum(block, kernels));
    }

    private static int checksum(long block, Kernels kernels) {
        return kernels.crc32c(block + LENGTH, length(block) - LENGTH);
    }

    /** The addresses of the undamaged blocks in a run. Only on those may the methods below be used. */
    static long[] wholeBlocks(long start, long end, Kernels kernels) {
        long[] blocks = new long[4];
        int count = 0;
        for (long block = start; fits(block, end - block); block += length(block)) {
            if (getInt(block) == checksum(block, kernels) && isWellFormed(block)) {
                blocks = count < blocks.length ? blocks : Arrays.copyOf(blocks, 2 * count);
                blocks[count++] = block;
            }
        }
        return Arrays.copyOf(blocks, count);
    }

    private static boolean fits(long block, long room) {
        return room >= HEADER_LENGTH && length(block) >= HEADER_LENGTH + PADDING && length(block) <= room;
    }

    private static boolean isWellFormed(long block) {
        int rows = rows(block);
        long end = block + length(block) - PADDING;
        long at = firstColumn(block);
        for (int column = 0; column < columns(block); column++) {
            if (at + VALUES > end || Byte.toUnsignedInt(getByte(at + WIDTH)) > Long.BYTES) {
                return false;
            }
            at = nextColumn(at, rows);
        }
        return (details(block) == 0 ? at == end : at <= end) && rows > 0 && rows <= MAX_ROWS && columns(block) > 0;
    }

    static int length(long block) {
        return getInt(block + LENGTH);
    }

    /** How many runs of blocks that are not {@link #ENDED} came before its own. */
    static long position(long block) {
        return getLong(block + POSITION);
    }

    static int rows(long block) {
        return Short.toUnsignedInt(getShort(block + ROWS));
    }

    static int kind(long block) {
        return getByte(block + KIND) & ((1 << KIND_BITS) - 1);
    }

    static int withDetails(int kind, int details) {
        return kind | (details == DetailBits.COLLECTED ? COLLECTED : details << KIND_BITS);
    }

    static int details(long block) {
        int kind = getByte(block + KIND);
        return (kind & COLLECTED) != 0 ? DetailBits.COLLECTED : (kind >>> KIND_BITS) & DetailBits.METERED;
    }

    /** Where its texts lie. */
    static long texts(long block) {
        long at = firstColumn(block);
        for (int column = 0; column < columns(block); column++) {
            at = nextColumn(at, rows(block));
        }
        return at;
    }

    static int columns(long block) {
        return Byte.toUnsignedInt(getByte(block + COLUMNS));
    }

    static long firstColumn(long block) {
        return block + HEADER_LENGTH;
    }

    static boolean isConstant(long column) {
        return getByte(column + WIDTH) == 0;
    }

    static long nextColumn(long column, int rows) {
        return column + VALUES + (long) rows * getByte(column + WIDTH);
    }

    /** Writes a long for each of the column's chosen rows. */
    static void unpack(long column, int[] chosen, int count, long into) {
        long common = getLong(column);
        int shift = getByte(column + SHIFT);
        int width = getByte(column + WIDTH);
        if (width == 0) {
            fill(into, count, common);
            return;
        }
        long mask = -1L >>> (Long.SIZE - Byte.SIZE * width);
        for (int i = 0; i < count; i++) {
            long packed = getLong(column + VALUES + (long) chosen[i] * width);
            putLong(into + (long) i * Long.BYTES, common | ((packed & mask) << shift));
        }
    }

    static void fill(long into, int count, long value) {
        for (int i = 0; i < count; i++) {
            putLong(into + (long) i * Long.BYTES, value);
        }
    }
}
