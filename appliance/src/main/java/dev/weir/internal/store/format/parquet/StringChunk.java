package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Utf8;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A column of strings. A stranger chooses how many differ, so once the dictionary is large, the rest of the row group
 * has plain pages.
 */
final class StringChunk extends ColumnChunk {
    private static final int FULL_DICTIONARY_BYTES = 1 << 20;
    private static final int FULL_DICTIONARY_SIZE = 1 << 15;
    private static final int RECENT = 1 << 10;

    /** From 1, as 0 is none. A HashMap, as it stays fast when the texts are made to collide. */
    private final Map<String, Integer> numbers = new HashMap<>();

    private final @Nullable String[] recent = new String[RECENT];
    private final int[] recentNumbers = new int[RECENT];
    private final Bytes dictionary = new Bytes();
    private final AsciiBuffer text = new AsciiBuffer(Utf8.MAX_BYTES);

    StringChunk(FlowField field) {
        super(field);
    }

    @Override
    Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin) {
        @Nullable String[] values = rows.strings(field);
        boolean plain = dictionary.length() >= FULL_DICTIONARY_BYTES || numbers.size() >= FULL_DICTIONARY_SIZE;
        String first = values[0];
        if (isConstant(values, rows.size()) && (first == null || !plain)) {
            if (first == null) {
                return encoder.putNulls(rows.size());
            }
            encoder.putRun(number(first) - 1, rows.size(), numbers.size());
            return Encoding.RLE_DICTIONARY;
        }
        long[] words = encoder.words(rows.size());
        for (int row = 0; row < rows.size(); row++) {
            String value = values[row];
            words[row] = value == null ? 0 : plain ? 1 : recentNumber(value);
        }
        int count = encoder.leaveOutZeros(words, rows.size(), words);
        if (count == 0) {
            return encoder.putNulls(rows.size());
        } else if (!plain) {
            encoder.putNumbersFromOne(words, count, numbers.size());
            return Encoding.RLE_DICTIONARY;
        }
        Bytes page = encoder.startValues(count);
        for (int row = 0; row < rows.size(); row++) {
            String value = values[row];
            if (value != null) {
                print(value, page);
            }
        }
        return Encoding.PLAIN;
    }

    private static boolean isConstant(@Nullable String[] values, int count) {
        for (int row = 1; row < count; row++) {
            if (!Objects.equals(values[row], values[0])) {
                return false;
            }
        }
        return true;
    }

    /** A collector gives the same few objects again and again. */
    @SuppressWarnings("ReferenceEquality")
    private int recentNumber(String value) {
        int place = value.hashCode() & (RECENT - 1);
        if (recent[place] != value) {
            recent[place] = value;
            recentNumbers[place] = number(value);
        }
        return recentNumbers[place];
    }

    private int number(String value) {
        Integer number = numbers.get(value);
        if (number == null) {
            number = numbers.size() + 1;
            numbers.put(value, number);
            print(value, dictionary);
        }
        return number;
    }

    private void print(String value, Bytes page) {
        Utf8.put(value, text);
        page.string(text.array(), text.length());
        text.clear();
    }

    @Override
    int drainDictionary(PageEncoder encoder) {
        int count = numbers.size();
        encoder.start().append(dictionary);
        dictionary.clear();
        numbers.clear();
        Arrays.fill(recent, null);
        return count;
    }
}
