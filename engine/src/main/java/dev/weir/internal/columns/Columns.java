package dev.weir.internal.columns;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Some fields of some flows, as arrays that their owner may change. Copying a batch's column costs a fraction of a
 * nanosecond a flow, and loops over plain arrays are fast even before the optimising compiler has seen them.
 */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
public final class Columns {
    private final FlowField[] numbers;
    private final Map<FlowField, long[]> byField = new EnumMap<>(FlowField.class);
    private final FlowField[] strings;
    private final Map<FlowField, @Nullable String[]> stringsByField = new EnumMap<>(FlowField.class);
    /** How many cells at the start of each appended array are the same, also past the size. By a field's ordinal. */
    private final int[] alike = new int[FlowField.values().length];

    private int size;

    /** Room for a batch of these fields. For an address or a text that is made of numbers, it holds those. */
    public Columns(Collection<FlowField> fields) {
        for (FlowField field : fields) {
            if (Fields.isString(field)) {
                stringsByField.put(field, new String[FlowBatch.capacity()]);
            }
            for (FlowField number : Fields.numbersOf(field)) {
                if (!byField.containsKey(number)) {
                    byField.put(number, new long[FlowBatch.capacity()]);
                }
            }
        }
        strings = stringsByField.keySet().toArray(new FlowField[0]);
        numbers = byField.keySet().toArray(new FlowField[0]);
    }

    public int size() {
        return size;
    }

    /** A field's values, as {@link FlowBatch#copy} gives them. Only {@link #append} ever replaces the array. */
    public long[] of(FlowField field) {
        long[] values = byField.get(field);
        if (values == null) {
            throw new IllegalArgumentException(field.label() + " is not among these columns");
        }
        return values;
    }

    /** The same for a field that {@linkplain Fields#isString is held as strings}. */
    public @Nullable String[] strings(FlowField field) {
        @Nullable String[] values = stringsByField.get(field);
        if (values == null) {
            throw new IllegalArgumentException(field.label() + " is not among these columns");
        }
        return values;
    }

    /** Replaces the flows with those of a batch. */
    public void load(FlowBatch flows) {
        size = flows.size();
        for (FlowField field : numbers) {
            flows.copy(field, of(field));
        }
        for (FlowField field : strings) {
            flows.copy(field, strings(field));
        }
    }

    /**
     * Adds a range of flows from columns of the same fields, and grows if need be. Cells that are known to hold a
     * constant column's value are not written again, so columns that are filled this way must not be changed.
     */
    public void append(Columns other, int from, int count) {
        for (FlowField field : numbers) {
            if (size + count > of(field).length) {
                byField.put(field, Arrays.copyOf(of(field), Math.max(size + count, 4 * of(field).length)));
            }
            appendNumbers(field, other.of(field), from, count);
        }
        for (FlowField field : strings) {
            if (size + count > strings(field).length) {
                stringsByField.put(
                        field, Arrays.copyOf(strings(field), Math.max(size + count, 4 * strings(field).length)));
            }
            System.arraycopy(other.strings(field), from, strings(field), size, count);
        }
        size += count;
    }

    private void appendNumbers(FlowField field, long[] values, int from, int count) {
        long[] own = of(field);
        int known = alike[field.ordinal()];
        boolean continues = known >= size && own[0] == values[from];
        boolean constant = (continues || size == 0)
                && Arrays.equals(values, from, from + count - 1, values, from + 1, from + count);
        if (!(constant && continues && known >= size + count)) {
            System.arraycopy(values, from, own, size, count);
            alike[field.ordinal()] = constant ? size + count : Math.min(known, size);
        }
    }

    /** Whether a number is the same in all the flows that were appended. */
    public boolean isConstant(FlowField field) {
        return alike[field.ordinal()] >= size;
    }

    public void clear() {
        size = 0;
    }

    /** Whether the first {@code count} values are all the same. */
    public static boolean isConstant(long[] values, int count) {
        return count < 2 || Arrays.equals(values, 0, count - 1, values, 1, count);
    }

    /** Whether any of the flows was sampled. The columns must include the sampling probability. */
    public boolean anySampled() {
        long[] probabilities = of(FlowField.SAMPLING_PROBABILITY);
        return size > 0 && (Double.longBitsToDouble(probabilities[0]) < 1 || !isConstant(probabilities, size));
    }
}
