package dev.weir.internal.loss;

import dev.weir.capture.FlowKey;
import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.Sketch;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.agrona.collections.IntArrayList;

/**
 * An {@link InvertibleTable} in which each flow is weighted by its packets. A cell holds three sums modulo 2^61 - 1: of
 * the counts, of count times hash, and of count times key. When one table is taken from another, flows with equal
 * counts cancel, and in a cell with one flow left the last sum divided by the first is its whole key. So a flow is one
 * difference however many packets it lost, and is named even if only the other side saw it.
 */
final class CountTable {
    private static final long PRIME = (1L << 61) - 1;
    private static final int MAX_ROWS = 16;
    private static final int COUNT = 0;
    private static final int CHECK = 1;
    private static final int KEY = 2;
    private static final int WORDS = KEY + PackedKey.PARTS;

    private final int rows;
    private final int cellsPerRow;
    private final long seed;
    private final OffHeapLongs sums;
    /** How many words of each cell can be other than 0. */
    private int width = KEY + PackedKey.IPV4_PARTS;

    private final long[] terms = new long[WORDS];

    private CountTable(int rows, int cellsPerRow, long seed) {
        this.rows = rows;
        this.cellsPerRow = cellsPerRow;
        this.seed = seed;
        sums = new OffHeapLongs((long) rows * cellsPerRow * WORDS);
    }

    static CountTable forDifferences(int differences, long seed) {
        InvertibleTable shape = InvertibleTable.forDifferences(differences, seed);
        if (!fits(shape)) {
            throw new IllegalArgumentException("a sketch for " + differences + " differences among so many flows is"
                    + " over the limit of 256 MiB; ask for 2,500,000 at most");
        }
        return new CountTable(shape.rows(), shape.cellsPerRow(), seed);
    }

    static boolean fits(InvertibleTable shape) {
        return (long) shape.rows() * shape.cellsPerRow() * WORDS * Long.BYTES <= Sketch.MAX_BYTES;
    }

    CountTable emptyCopy() {
        return new CountTable(rows, cellsPerRow, seed);
    }

    /** The count may be negative. */
    void add(PackedKey key, long count) {
        long weight = raised(count);
        long hash = key.hash(seed);
        int used = KEY + key.storedParts();
        width = Math.max(width, used);
        terms[COUNT] = weight;
        terms[CHECK] = multiply(weight, check(hash));
        for (int word = KEY; word < used; word++) {
            terms[word] = multiply(weight, key.parts[word - KEY]);
        }
        for (int row = 0; row < rows; row++) {
            int at = cell(hash, row) * WORDS;
            for (int word = 0; word < used; word++) {
                sums.set(at + word, raised(sums.get(at + word) + terms[word] - PRIME));
            }
        }
    }

    private static long check(long hash) {
        return hash >>> 4;
    }

    private int cell(long hash, int row) {
        return row * cellsPerRow + (int) FixedHashes.below(FixedHashes.draw(hash, row), cellsPerRow);
    }

    /** How many more packets of each flow this has than the other, or nothing when too many flows differ. */
    Optional<Map<FlowKey, Long>> minus(CountTable other) {
        if (rows != other.rows || cellsPerRow != other.cellsPerRow || seed != other.seed) {
            throw new IllegalArgumentException("the two sketches have different sizes or seeds");
        }
        CountTable rest = emptyCopy();
        for (int i = 0; i < sums.length(); i++) {
            rest.sums.set(i, raised(sums.get(i) - other.sums.get(i)));
        }
        return rest.peel();
    }

    private Optional<Map<FlowKey, Long>> peel() {
        int cells = rows * cellsPerRow;
        Map<FlowKey, Long> found = new LinkedHashMap<>();
        IntArrayList toVisit = new IntArrayList();
        for (int cell = 0; cell < cells; cell++) {
            toVisit.addInt(cell);
        }
        PackedKey key = new PackedKey();
        // Each flow empties a cell for good, so more flows than cells mean a table that no traffic gave.
        for (int peeled = 0; !toVisit.isEmpty() && peeled <= cells; ) {
            int cell = toVisit.popInt();
            long weight = sums.get(cell * WORDS + COUNT);
            if (weight != 0 && holdsOnly(cell, weight, key)) {
                long count = weight > PRIME / 2 ? weight - PRIME : weight;
                found.put(key.key(), count);
                add(key, -count);
                peeled++;
                for (int row = 0; row < rows; row++) {
                    toVisit.addInt(cell(key.hash(seed), row));
                }
            }
        }
        for (int i = 0; i < sums.length(); i++) {
            if (sums.get(i) != 0) {
                return Optional.empty();
            }
        }
        return Optional.of(found);
    }

    /** Whether a cell has a single flow, which is then put into the key. */
    private boolean holdsOnly(int cell, long weight, PackedKey key) {
        long inverse = inverse(weight);
        for (int part = 0; part < PackedKey.PARTS; part++) {
            key.parts[part] = multiply(inverse, sums.get(cell * WORDS + KEY + part));
        }
        return multiply(weight, check(key.hash(seed))) == sums.get(cell * WORDS + CHECK);
    }

    private static long raised(long value) {
        return value + ((value >> 63) & PRIME);
    }

    private static long multiply(long a, long b) {
        long low = a * b;
        return raised(((Math.multiplyHigh(a, b) << 3) | (low >>> 61)) + (low & PRIME) - PRIME);
    }

    /** By Fermat's little theorem. */
    private static long inverse(long value) {
        long result = 1;
        long square = value;
        for (long exponent = PRIME - 2; exponent > 0; exponent >>>= 1) {
            result = (exponent & 1) == 0 ? result : multiply(result, square);
            square = multiply(square, square);
        }
        return result;
    }

    int storedBytes() {
        return 2 + Integer.BYTES + Long.BYTES + rows * cellsPerRow * width * Long.BYTES;
    }

    void write(ByteBuffer out) {
        out.put((byte) rows).put((byte) width).putInt(cellsPerRow).putLong(seed);
        for (int i = 0; i < sums.length(); i++) {
            if (i % WORDS < width) {
                out.putLong(sums.get(i));
            }
        }
    }

    static CountTable read(ByteBuffer in) {
        int rows = (int) Arguments.range("the number of rows", in.get(), 1, MAX_ROWS);
        int width = (int) Arguments.range("the words in a cell", in.get(), KEY + PackedKey.IPV4_PARTS, WORDS);
        int most = in.remaining() / (rows * width * Long.BYTES);
        CountTable table =
                new CountTable(rows, (int) Arguments.range("the cells in a row", in.getInt(), 1, most), in.getLong());
        table.width = width;
        for (int i = 0; i < table.sums.length(); i++) {
            if (i % WORDS < width) {
                table.sums.set(i, Arguments.range("a sum", in.getLong(), 0, PRIME - 1));
            }
        }
        return table;
    }
}
