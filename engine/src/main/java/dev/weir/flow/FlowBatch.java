package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMNS;
import static dev.weir.internal.kernels.Layout.COLUMN_STRIDE;

import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;

/** Some flows, off the heap, as a column for each {@link FlowField}. For one thread at a time. */
public final class FlowBatch {
    static final int LENGTH = COLUMNS * COLUMN_STRIDE * Long.BYTES;

    private final UnsafeBuffer columns;
    private final FlowRecord scratch = new FlowRecord();
    private int size;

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

    public int size() {
        return size;
    }

    public boolean isFull() {
        return size == Layout.BATCH;
    }

    public void clear() {
        size = 0;
    }

    /** Adds a flow to a batch that is not full. */
    public void add(FlowRecord flow) {
        int row = Objects.checkIndex(size, Layout.BATCH);
        for (int column = 0; column < COLUMNS; column++) {
            set(column, row, flow.values[column]);
        }
        size++;
    }

    /** One flow, as a record that the next call overwrites. */
    public FlowRecord record(int row) {
        long at = address(0, Objects.checkIndex(row, size));
        for (int column = 0; column < COLUMNS; column++) {
            scratch.values[column] = UnsafeApi.getLong(at + (long) column * COLUMN_STRIDE * Long.BYTES);
        }
        return scratch;
    }

    /**
     * Copies a numeric field of every flow to the start of an array. A double comes as its {@linkplain
     * Double#longBitsToDouble bits}. Addresses come as {@link FlowField#IP_VERSION} and their two halves.
     */
    public void copy(FlowField field, long[] into) {
        Objects.checkFromIndexSize(0, size, into.length);
        if (field.isDerived()) {
            derive(field, into);
        } else {
            long start = UnsafeApi.arrayBaseOffset(long[].class);
            UnsafeApi.copyMemory(null, address(field.column, 0), into, start, (long) size * Long.BYTES);
        }
    }

    private void derive(FlowField field, long[] into) {
        switch (field) {
            case ESTIMATED_PACKETS -> {
                for (int row = 0; row < size; row++) {
                    long residual = get(Layout.COLUMN_RESIDUAL_PACKETS, row);
                    into[row] = Double.doubleToRawLongBits(FlowRecord.estimatedPackets(residual, probability(row)));
                }
            }
            case ESTIMATED_BYTES -> {
                for (int row = 0; row < size; row++) {
                    into[row] = Double.doubleToRawLongBits(FlowRecord.estimatedBytes(
                            getDouble(Layout.COLUMN_RESIDUAL_BYTES, row),
                            getDouble(Layout.COLUMN_FIRST_BYTES, row),
                            probability(row)));
                }
            }
            case ESTIMATED_FLOWS -> {
                for (int row = 0; row < size; row++) {
                    boolean standsIn = get(Layout.COLUMN_RESIDUAL_PACKETS, row) == 1;
                    double weight = 1 / probability(row);
                    into[row] = Double.doubleToRawLongBits(weight != 1 && standsIn ? weight : 1);
                }
            }
            case PORT -> {
                for (int row = 0; row < size; row++) {
                    into[row] = Math.min(get(Layout.COLUMN_SRC_PORT, row), get(Layout.COLUMN_DST_PORT, row));
                }
            }
            default -> throw new IllegalArgumentException(field.label() + " is not a number");
        }
    }

    private double probability(int row) {
        return getDouble(Layout.COLUMN_PROBABILITY, row);
    }

    long address(int column, int row) {
        return columns.addressOffset() + ((long) column * COLUMN_STRIDE + row) * Long.BYTES;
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
