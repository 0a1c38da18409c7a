package dev.weir.export;

import dev.weir.flow.FlowField;
import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.KeyColumns;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.agrona.collections.Long2ObjectHashMap;

/** How each field of a flow is printed from its columns. */
@SuppressWarnings("ArrayRecordComponent") // No cell is ever compared.
final class TextCells {
    interface Cell {
        void put(AsciiBuffer text, int row);
    }

    /** No number is longer than a tiny probability, which is printed without an exponent. */
    private static final int MAX_LENGTH = 344;

    private TextCells() {}

    /** The columns that the cells of these fields read. */
    static List<FlowField> needs(List<FlowField> fields) {
        List<FlowField> needed = new ArrayList<>(fields);
        needed.addAll(List.of(FlowField.SAMPLING_PROBABILITY, FlowField.PACKETS, FlowField.BYTES));
        if (fields.contains(FlowField.ESTIMATED_REVERSE_PACKETS)) {
            needed.add(FlowField.REVERSE_PACKETS);
        }
        if (fields.contains(FlowField.ESTIMATED_REVERSE_BYTES)) {
            needed.add(FlowField.REVERSE_BYTES);
        }
        return needed;
    }

    static int maxLength(FlowField field) {
        return Fields.isString(field) ? Escaping.MAX_LENGTH : MAX_LENGTH;
    }

    /** Whether JSON always has it in quotes, which the cell leaves to the text between fields. */
    static boolean isQuoted(FlowField field) {
        return switch (field.type()) {
            case ADDRESS, TIME, TEXT -> !Fields.canBeNone(field);
            case INT, LONG, DOUBLE -> false;
        };
    }

    static Cell of(FlowField field, Columns columns, boolean json) {
        if (Fields.canBeNone(field)) {
            return DetailCells.of(field, columns, json);
        }
        return switch (field.type()) {
            case ADDRESS ->
                new Address(
                        columns.of(FlowField.IP_VERSION),
                        columns.of(Fields.high(field)),
                        columns.of(Fields.low(field)));
            case INT, LONG -> new Whole(columns.of(field));
            case TIME -> new Time(columns.of(field));
            case TEXT -> new Community(new KeyColumns(columns), new CommunityId());
            case DOUBLE -> ofDouble(field, columns);
        };
    }

    private static Cell ofDouble(FlowField field, Columns columns) {
        long[] probabilities = columns.of(FlowField.SAMPLING_PROBABILITY);
        return switch (field) {
            case SAMPLING_PROBABILITY -> new Probability(probabilities, new Long2ObjectHashMap<>());
            case ESTIMATED_PACKETS -> new Estimated(probabilities, columns.of(FlowField.PACKETS), columns.of(field));
            case ESTIMATED_BYTES -> new Estimated(probabilities, columns.of(FlowField.BYTES), columns.of(field));
            case ESTIMATED_REVERSE_PACKETS ->
                new Estimated(probabilities, columns.of(FlowField.REVERSE_PACKETS), columns.of(field));
            case ESTIMATED_REVERSE_BYTES ->
                new Estimated(probabilities, columns.of(FlowField.REVERSE_BYTES), columns.of(field));
            default -> new Decimal(columns.of(field));
        };
    }

    private record Address(long[] versions, long[] highs, long[] lows) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            text.address(versions[row] == 6, highs[row], lows[row]);
        }
    }

    private record Whole(long[] values) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            text.number(values[row]);
        }
    }

    private record Time(long[] values) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            text.time(values[row]);
        }
    }

    private record Decimal(long[] values) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            text.decimal(Double.longBitsToDouble(values[row]));
        }
    }

    /** For an exact flow it is the count itself, which a double may not hold. */
    private record Estimated(long[] probabilities, long[] counts, long[] estimates) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            if (Double.longBitsToDouble(probabilities[row]) == 1) {
                text.number(counts[row]);
            } else {
                text.decimal(Double.longBitsToDouble(estimates[row]));
            }
        }
    }

    /** With all its digits. A meter uses only a few distinct probabilities, and printing a double allocates. */
    private record Probability(long[] values, Long2ObjectHashMap<byte[]> printed) implements Cell {
        private static final int MOST_REMEMBERED = 1024;

        @Override
        public void put(AsciiBuffer text, int row) {
            if (Double.longBitsToDouble(values[row]) == 1) {
                text.put('1');
            } else {
                text.put(digitsOf(values[row]));
            }
        }

        private byte[] digitsOf(long bits) {
            byte[] digits = printed.get(bits);
            if (digits == null) {
                if (printed.size() == MOST_REMEMBERED) {
                    printed.clear();
                }
                BigDecimal value = BigDecimal.valueOf(Double.longBitsToDouble(bits));
                digits = AsciiBuffer.ascii(value.stripTrailingZeros().toPlainString());
                printed.put(bits, digits);
            }
            return digits;
        }
    }

    private record Community(KeyColumns keys, CommunityId id) implements Cell {
        @Override
        public void put(AsciiBuffer text, int row) {
            text.put(id.ascii(keys.at(row)));
        }
    }
}
