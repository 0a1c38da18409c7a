package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;

/**
 * A column of addresses as text. It always has a dictionary, so that an address is printed and compressed once in a
 * row group. It has no bounds, as addresses do not sort as text; ranges use the columns of their halves.
 */
final class AddressChunk extends ColumnChunk {
    /** Holds an IPv4 address as it is, and an IPv6 address as the complement of the numbers of its two halves. */
    private final Dictionary addresses;

    private final Dictionary halves;
    private final AsciiBuffer text = new AsciiBuffer(64);

    AddressChunk(FlowField field, long secret) {
        super(field);
        addresses = new Dictionary(secret);
        halves = new Dictionary(secret);
    }

    @Override
    Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin) {
        int count = rows.size();
        long[] words = encoder.words(count);
        toWords(rows.of(FlowField.IP_VERSION), rows.of(Fields.high(field)), rows.of(Fields.low(field)), count, words);
        encoder.putNumbers(words, count, addresses, count, afterTwin);
        return Encoding.RLE_DICTIONARY;
    }

    private void toWords(long[] versions, long[] highs, long[] lows, int count, long[] words) {
        for (int row = 0; row < count; row++) {
            words[row] = versions[row] == 6 ? word(highs[row], lows[row]) : lows[row];
        }
    }

    private long word(long high, long low) {
        return ~(((long) halves.number(high) << Integer.SIZE) | halves.number(low));
    }

    @Override
    int drainDictionary(PageEncoder encoder) {
        Bytes page = encoder.start();
        int count = addresses.size();
        for (int i = 0; i < count; i++) {
            print(addresses.values()[i], page);
        }
        addresses.clear();
        halves.clear();
        return count;
    }

    private void print(long word, Bytes page) {
        if (word >= 0) {
            text.address(false, 0, word);
        } else {
            text.address(true, halves.values()[(int) (~word >>> Integer.SIZE)], halves.values()[(int) ~word]);
        }
        page.string(text.array(), text.length());
        text.clear();
    }
}
