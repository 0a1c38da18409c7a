package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMNS;
import static dev.weir.internal.kernels.Layout.COLUMN_STRIDE;

import dev.weir.Detail;
import dev.weir.internal.FlowAccess;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Some flows, off the heap, as a column for each {@link FlowField}. For one thread at a time. */
public final class FlowBatch {
    static {
        FlowAccess.grant(new BatchInside());
    }

    static final int LENGTH = FlowField.NUMBERS * COLUMN_STRIDE * Long.BYTES;

    private final UnsafeBuffer columns;
    private final FlowRecord scratch = new FlowRecord();
    /** Made when first needed. */
    private final @Nullable String[][] strings = new String[FlowField.STRINGS][];

    private int size;

    /** The {@link DetailBits} of the columns that count, beside those that every batch has. */
    int details;

    /** An empty batch. */
    public FlowBatch() {
        Platform.requireOffHeapAccess();
        columns = new UnsafeBuffer(ByteBuffer.allocateDirect(LENGTH));
    }

    /** A batch in memory that the caller frees, after {@link #detach()}. */
    FlowBatch(long address) {
        columns = new UnsafeBuffer(address, LENGTH);
    }

    /** The most flows that a batch holds. */
    public static int capacity() {
        return Layout.BATCH;
    }

    /** How many flows it holds. Their rows are numbered from 0. */
    public int size() {
        return size;
    }

    /** Whether it holds {@link #capacity()} flows, so that none can be added. */
    public boolean isFull() {
        return size == Layout.BATCH;
    }

    /** Forgets the flows and their details, and keeps the memory, so that it can be filled again. */
    public void clear() {
        size = 0;
        details = 0;
    }

    /** Whether its flows have the fields of a detail. If not, those read as 0 or null. */
    public boolean has(Detail detail) {
        return (details & DetailBits.of(detail)) != 0;
    }

    /** Adds a flow to a batch that is not full. */
    public void add(FlowRecord flow) {
        int row = Objects.checkIndex(size, Layout.BATCH);
        for (int column = 0; column < COLUMNS; column++) {
            set(column, row, flow.values[column]);
        }
        include(flow.details);
        for (FlowField field : DetailBits.numbers(details)) {
            set(field.column, row, flow.number(field));
        }
        for (FlowField field : DetailBits.strings(details)) {
            strings(field)[row] = flow.text(field);
        }
        size++;
    }

    /**
     * Adds some of another batch's flows, for which there is room. Both must have the same details, or this be empty.
     */
    void addAll(FlowBatch other, int from, int count) {
        details = other.details;
        long length = (long) count * Long.BYTES;
        for (int column = 0; column < COLUMNS; column++) {
            UnsafeApi.copyMemory(other.address(column, from), address(column, size), length);
        }
        for (FlowField field : DetailBits.numbers(details)) {
            UnsafeApi.copyMemory(other.address(field.column, from), address(field.column, size), length);
        }
        for (FlowField field : DetailBits.strings(details)) {
            System.arraycopy(other.strings(field), from, strings(field), size, count);
        }
        size += count;
    }

    /** Gives the flows that it has empty fields for the details that they lack. */
    private void include(int more) {
        for (FlowField field : DetailBits.numbers(more & ~details)) {
            UnsafeApi.setMemory(address(field.column, 0), (long) size * Long.BYTES, (byte) 0);
        }
        for (FlowField field : DetailBits.strings(more & ~details)) {
            Arrays.fill(strings(field), 0, size, null);
        }
        details |= more;
    }

    /** One flow, as a record that the next call overwrites. */
    public FlowRecord record(int row) {
        long at = address(0, Objects.checkIndex(row, size));
        for (int column = 0; column < COLUMNS; column++) {
            scratch.values[column] = UnsafeApi.getLong(at + (long) column * COLUMN_STRIDE * Long.BYTES);
        }
        scratch.details = details;
        for (FlowField field : DetailBits.numbers(details)) {
            scratch.values[field.column] = get(field.column, row);
        }
        for (FlowField field : DetailBits.strings(details)) {
            scratch.strings[field.column] = strings(field)[row];
        }
        return scratch;
    }

    /**
     * Copies a numeric field of every flow to the start of an array. A double comes as its {@linkplain
     * Double#longBitsToDouble bits}. Addresses come as {@link FlowField#IP_VERSION} and their two halves. A MAC address
     * comes as its 48 bits, and a text that is one of a few words as that word's number, from 1. */
    public void copy(FlowField field, long[] into) {
        Objects.checkFromIndexSize(0, size, into.length);
        if (field.held == FlowField.Held.STRING) {
            throw new IllegalArgumentException(field.label() + " is not a number");
        } else if ((field.detailBit & ~details) != 0) {
            Arrays.fill(into, 0, size, 0);
        } else if (field.held == FlowField.Held.DERIVED) {
            DerivedFields.derive(this, field, into);
        } else {
            long start = UnsafeApi.arrayBaseOffset(long[].class);
            UnsafeApi.copyMemory(null, address(field.column, 0), into, start, (long) size * Long.BYTES);
        }
    }

    /** Copies a detail's text of every flow to the start of an array. It is null for a flow that has none. */
    public void copy(FlowField field, @Nullable String[] into) {
        Objects.checkFromIndexSize(0, size, into.length);
        boolean present = (field.detailBit & ~details) == 0;
        if (field.held == FlowField.Held.STRING && present) {
            System.arraycopy(strings(field), 0, into, 0, size);
        } else if (field.held == FlowField.Held.STRING) {
            Arrays.fill(into, 0, size, null);
        } else {
            int column = field.codeColumn();
            for (int row = 0; row < size; row++) {
                into[row] = field.textOf(present ? get(column, row) : 0);
            }
        }
    }

    /**
     * Sets a field that is looked up by address, for every flow. A sink may do so to the batch that it is given, on the
     * way to other sinks. The other fields of its detail are empty until they are set.
     */
    public void put(FlowField field, long[] from) {
        prepare(field, FlowField.Held.NUMBER, from.length);
        long start = UnsafeApi.arrayBaseOffset(long[].class);
        UnsafeApi.copyMemory(from, start, null, address(field.column, 0), (long) size * Long.BYTES);
    }

    /** The same for a text. */
    public void put(FlowField field, @Nullable String[] from) {
        prepare(field, FlowField.Held.STRING, from.length);
        System.arraycopy(from, 0, strings(field), 0, size);
    }

    private void prepare(FlowField field, FlowField.Held held, int length) {
        Objects.checkFromIndexSize(0, size, length);
        if (field.held != held || (field.detailBit & DetailBits.LOOKED_UP) == 0) {
            throw new IllegalArgumentException(field.label() + " cannot be set so");
        }
        include(field.detailBit);
    }

    @Nullable
    String[] strings(FlowField field) {
        if (strings[field.column] == null) {
            strings[field.column] = new String[Layout.BATCH];
        }
        return strings[field.column];
    }

    long address(int column, int row) {
        return columns.addressOffset() + ((long) column * COLUMN_STRIDE + row) * Long.BYTES;
    }

    /** Whether some rows have one value in a column. Comparing it with itself a cell later uses wide instructions. */
    boolean isConstant(int column, int from, int rows) {
        ByteBuffer all = columns.byteBuffer();
        if (all == null || get(column, from) != get(column, from + rows - 1)) {
            return false;
        }
        int start = (column * COLUMN_STRIDE + from) * Long.BYTES;
        int length = (rows - 1) * Long.BYTES;
        return all.slice(start, length).mismatch(all.slice(start + Long.BYTES, length)) < 0;
    }

    long get(int column, int row) {
        return UnsafeApi.getLong(address(column, row));
    }

    double getDouble(int column, int row) {
        return Double.longBitsToDouble(get(column, row));
    }

    void set(int column, int row, long value) {
        columns.putLong((column * COLUMN_STRIDE + row) * Long.BYTES, value);
    }

    void setDouble(int column, int row, double value) {
        set(column, row, Double.doubleToRawLongBits(value));
    }

    void resize(int rows) {
        size = rows;
    }

    /** Makes the batch harmless to a sink that kept it. */
    void detach() {
        size = 0;
        columns.wrap(0, 0);
    }
}
