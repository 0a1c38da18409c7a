package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.LongArrayList;

/**
 * The exact difference of two sets, from a table whose size follows the number of differences alone. Each key is summed
 * into one cell of each of k rows. When one table is taken from another, the common keys cancel, and a cell with one
 * key left gives that key away. Add each key once.
 */
public final class InvertibleTable extends Sketch {
    /**
     * The keys that only one side has, each in ascending order.
     *
     * @param onlyHere those of the table that was asked
     * @param onlyThere those of the table that it was compared with
     */
    public record Difference(List<Long> onlyHere, List<Long> onlyThere) {}

    /** The most differences that a table can be sized for. */
    public static final int MAX_DIFFERENCES = 9_000_000;

    private static final int MAX_ROWS = 13;
    /** The chance that a table cannot give up as many differences as it was sized for. */
    private static final double RISK = 0x1p-21;
    /** From here on, the best shape is five rows that grow in step with the differences. */
    private static final int LARGE = 1000;

    private final int differences;
    private final int rows;
    private final int cellsPerRow;
    /** For each cell, the sum of its keys and the sum of their hashes. */
    private final OffHeapLongs cells;

    private long size;

    private InvertibleTable(int differences, int rows, int cellsPerRow, long seed) {
        super(seed);
        this.differences = differences;
        this.rows = rows;
        this.cellsPerRow = cellsPerRow;
        this.cells = new OffHeapLongs(2L * rows * cellsPerRow);
    }

    /** A table for up to so many keys that either side lacks. It fails on that many once in two million times. */
    public static InvertibleTable forDifferences(int differences, long seed) {
        Arguments.range("the number of differences", differences, 0, MAX_DIFFERENCES);
        if (differences > LARGE) {
            return new InvertibleTable(differences, 5, (int) Math.ceil(0.356 * differences), seed);
        }
        int bestRows = 0;
        int fewestCells = 4 * differences + 64;
        for (int rows = 1; rows <= MAX_ROWS; rows++) {
            int low = 1;
            int high = (fewestCells - 1) / rows;
            if (high == 0 || chanceOfSticking(differences, rows, high) > RISK) {
                continue;
            }
            while (low < high) {
                int middle = (low + high) >>> 1;
                if (chanceOfSticking(differences, rows, middle) <= RISK) {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            bestRows = rows;
            fewestCells = rows * high;
        }
        return new InvertibleTable(differences, bestRows, fewestCells / bestRows, seed);
    }

    /** A union bound over the subsets of keys in which none has a cell to itself in any row. */
    private static double chanceOfSticking(int keys, int rows, int cells) {
        // The chances that s - 2, s - 1 and s keys lie in just j cells of a row, with none of them alone.
        int width = Math.min(cells, keys / 2) + 1;
        double[] twoBack = new double[width];
        double[] oneBack = new double[width];
        twoBack[0] = 1;
        double logSubsets = Math.log(keys);
        double bound = 0;
        for (int s = 2; s <= keys && bound <= RISK; s++) {
            double[] now = new double[width];
            double noneAlone = 0;
            for (int j = 1; j < width; j++) {
                now[j] = (j * oneBack[j] + (s - 1.0) * (cells - j + 1) / cells * twoBack[j - 1]) / cells;
                noneAlone += now[j];
            }
            logSubsets += Math.log((keys - s + 1.0) / s);
            bound += Math.exp(logSubsets + rows * Math.log(noneAlone));
            twoBack = oneBack;
            oneBack = now;
        }
        return bound;
    }

    /** An empty table that can be compared with this one. */
    public InvertibleTable emptyCopy() {
        return new InvertibleTable(differences, rows, cellsPerRow, seed);
    }

    /** How many differences this was sized for. */
    public int differences() {
        return differences;
    }

    /** How many cells each key is summed into: one in each row. */
    public int rows() {
        return rows;
    }

    /** The width of the table. A cell takes 16 bytes. */
    public int cellsPerRow() {
        return cellsPerRow;
    }

    /** The keys added, less those removed. */
    public long size() {
        return size;
    }

    /** Puts in a key that is not yet in the set. */
    public void add(long key) {
        change(key, 1);
    }

    /** Takes out a key that was added. The table cannot check that it was. */
    public void remove(long key) {
        change(key, -1);
    }

    private void change(long key, int sign) {
        long check = check(key);
        for (int row = 0; row < rows; row++) {
            int cell = cell(check, row);
            cells.add(2 * cell, sign * key);
            cells.add(2 * cell + 1, sign * check);
        }
        size += sign;
    }

    /** Odd, so that it is neither 0 nor its own negative. */
    private long check(long key) {
        return FixedHashes.draw(hash(key), 0) | 1;
    }

    private int cell(long check, int row) {
        return row * cellsPerRow + (int) FixedHashes.below(FixedHashes.draw(check, row), cellsPerRow);
    }

    /** The keys in which this set and the other differ, or nothing when they are too many. */
    public Optional<Difference> difference(InvertibleTable other) {
        requireSameSeed(other);
        requireSame("numbers of rows", rows, other.rows);
        requireSame("numbers of cells", cellsPerRow, other.cellsPerRow);
        InvertibleTable rest = emptyCopy();
        for (int i = 0; i < cells.length(); i++) {
            rest.cells.set(i, cells.get(i) - other.cells.get(i));
        }
        return rest.peel();
    }

    private Optional<Difference> peel() {
        LongArrayList here = new LongArrayList();
        LongArrayList there = new LongArrayList();
        IntArrayList toVisit = new IntArrayList();
        IntStream.range(0, rows * cellsPerRow).forEach(toVisit::addInt);
        // Each key empties a cell for good, so more keys than cells mean a table that no set gave.
        while (!toVisit.isEmpty() && here.size() + there.size() <= rows * cellsPerRow) {
            int cell = toVisit.popInt();
            int sign = check(cells.get(2 * cell)) == cells.get(2 * cell + 1) ? 1 : -1;
            long key = sign * cells.get(2 * cell);
            if (sign * check(key) == cells.get(2 * cell + 1)) {
                (sign > 0 ? here : there).addLong(key);
                change(key, -sign);
                for (int row = 0; row < rows; row++) {
                    toVisit.addInt(cell(check(key), row));
                }
            }
        }
        boolean empty = IntStream.range(0, cells.length()).allMatch(i -> cells.get(i) == 0);
        return empty ? Optional.of(new Difference(sorted(here), sorted(there))) : Optional.empty();
    }

    private static List<Long> sorted(LongArrayList keys) {
        return LongStream.of(keys.toLongArray()).sorted().boxed().toList();
    }

    @Override
    int maxStoredBytes() {
        return 17 + cells.length() * Long.BYTES;
    }

    @Override
    void write(ByteBuffer out) {
        cells.write(out.putInt(differences).put((byte) rows).putInt(cellsPerRow).putLong(size));
    }

    static InvertibleTable read(ByteBuffer in, long seed) {
        int differences = (int) Arguments.range("the number of differences", in.getInt(), 0, MAX_DIFFERENCES);
        int rows = (int) Arguments.range("the number of rows", in.get(), 1, MAX_ROWS);
        int cells = (int) Arguments.range("the cells in a row", in.getInt(), 1, in.remaining() / (16 * rows));
        InvertibleTable table = new InvertibleTable(differences, rows, cells, seed);
        table.size = in.getLong();
        table.cells.read(in);
        return table;
    }
}
