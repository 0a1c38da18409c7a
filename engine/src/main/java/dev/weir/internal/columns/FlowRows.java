package dev.weir.internal.columns;

import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;
import static org.agrona.UnsafeApi.setMemory;

import dev.weir.Detail;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.FlowAccess;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A batch whose rows are written in place, as by a collector. Rows are not checked. For one thread. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
public final class FlowRows {
    /** The details that every collected flow has. */
    public static final Set<Detail> COLLECTED = Set.of(Detail.LINK, Detail.AS, Detail.EXPORTER);

    private final FlowBatch batch = new FlowBatch();
    private final Set<Detail> details;
    private final long[] addresses = new long[FlowField.values().length];
    private final @Nullable String[][] strings = new String[addresses.length][];
    private final FlowField[] numberFields;
    private final FlowField[] stringFields;
    private int size;

    public FlowRows(Set<Detail> details) {
        this.details = EnumSet.copyOf(details);
        List<FlowField> numbers = new ArrayList<>();
        List<FlowField> texts = new ArrayList<>();
        for (FlowField field : FlowField.values()) {
            if (field.detail().isPresent() && !details.contains(field.detail().get())) {
                continue;
            }
            addresses[field.ordinal()] = FlowAccess.inside().address(batch, field.ordinal());
            if (addresses[field.ordinal()] != 0) {
                numbers.add(field);
            } else if (Fields.isString(field)) {
                strings[field.ordinal()] = FlowAccess.inside().strings(batch, field.ordinal());
                texts.add(field);
            }
        }
        numberFields = numbers.toArray(new FlowField[0]);
        stringFields = texts.toArray(new FlowField[0]);
        clear();
    }

    public int size() {
        return size;
    }

    public int room() {
        return FlowBatch.capacity() - size;
    }

    /** Takes in rows that were written past the end, or gives some up. Those keep their values. */
    public void resize(int rows) {
        size = Objects.checkIndex(rows, FlowBatch.capacity() + 1);
    }

    /** Leaves no rows, and every cell 0 or null. */
    public void clear() {
        size = 0;
        for (FlowField field : numberFields) {
            setMemory(address(field), (long) FlowBatch.capacity() * Long.BYTES, (byte) 0);
        }
        for (FlowField field : stringFields) {
            Arrays.fill(strings(field), null);
        }
    }

    /** The rows as a batch, which follows later changes of their cells. */
    public FlowBatch batch() {
        FlowAccess.inside().reset(batch, size, details);
        return batch;
    }

    /** Where a field's first cell lies. Cells have 8 bytes. The field must be held as a number. */
    public long address(FlowField field) {
        return addresses[field.ordinal()];
    }

    public long get(FlowField field, int row) {
        return getLong(address(field) + (long) row * Long.BYTES);
    }

    public void set(FlowField field, int row, long value) {
        putLong(address(field) + (long) row * Long.BYTES, value);
    }

    public double getReal(FlowField field, int row) {
        return Double.longBitsToDouble(get(field, row));
    }

    public void setReal(FlowField field, int row, double value) {
        set(field, row, Double.doubleToRawLongBits(value));
    }

    public @Nullable String[] strings(FlowField field) {
        return strings[field.ordinal()];
    }
}
