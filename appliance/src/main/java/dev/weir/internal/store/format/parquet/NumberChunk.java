package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;

/**
 * A column of numbers. It uses a dictionary while most values are repeats. From the first page in which they are not,
 * the rest of the row group has differences of whole numbers, or plain doubles.
 */
final class NumberChunk extends ColumnChunk {
    private static final long INFINITY = Double.doubleToRawLongBits(Double.POSITIVE_INFINITY);
    private static final long NEGATIVE_ZERO = Double.doubleToRawLongBits(-0.0);

    private final Dictionary dictionary;
    private boolean repeats = true;
    private long least = Long.MAX_VALUE;
    private long greatest = Long.MIN_VALUE;

    NumberChunk(FlowField field, long secret) {
        super(field);
        dictionary = new Dictionary(secret);
    }

    @Override
    Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin) {
        long[] values = rows.of(field);
        int count = rows.size();
        if (Fields.canBeNone(field)) {
            values = encoder.words(count);
            count = encoder.leaveOutZeros(rows.of(field), count, values);
            if (count == 0) {
                return encoder.putNulls(rows.size());
            }
        }
        if (repeats && (rows.isConstant(field) || (count < rows.size() && Columns.isConstant(values, count)))) {
            encoder.putRun(dictionary.number(values[0]), count, dictionary.size());
            return Encoding.RLE_DICTIONARY;
        }
        repeats = repeats && encoder.putNumbers(values, count, dictionary, count / 4, afterTwin);
        if (repeats) {
            return Encoding.RLE_DICTIONARY;
        }
        widenBounds(values, count);
        if (type == StoredType.DOUBLE) {
            encoder.startValues(count).plain(values, count, type.length);
            return Encoding.PLAIN;
        }
        encoder.putDeltas(values, count);
        return Encoding.DELTA_BINARY_PACKED;
    }

    @Override
    int drainDictionary(PageEncoder encoder) {
        int count = dictionary.size();
        widenBounds(dictionary.values(), count);
        encoder.start().plain(dictionary.values(), count, type.length);
        dictionary.clear();
        repeats = true;
        return count;
    }

    private void widenBounds(long[] values, int count) {
        long low = least;
        long high = greatest;
        for (int i = 0; i < count; i++) {
            low = Math.min(low, values[i]);
            high = Math.max(high, values[i]);
        }
        least = low;
        greatest = high;
    }

    @Override
    void drainBounds(Thrift statistics) {
        if (least > greatest) {
            return;
        } else if (type != StoredType.DOUBLE) {
            statistics.fixed(5, greatest, type.length).fixed(6, least, type.length);
        } else if (least >= 0 && greatest <= INFINITY) {
            // Only such doubles are ordered as their bits are. The format wants a lower bound of zero to be negative.
            statistics.fixed(5, greatest, type.length).fixed(6, least == 0 ? NEGATIVE_ZERO : least, type.length);
        }
        least = Long.MAX_VALUE;
        greatest = Long.MIN_VALUE;
    }
}
