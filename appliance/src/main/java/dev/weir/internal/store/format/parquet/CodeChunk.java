package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.Codes;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import java.util.List;

/** A column of texts that batches hold as {@link Codes}. Each is printed once in a row group, into its dictionary. */
final class CodeChunk extends ColumnChunk {
    private final Dictionary codes;
    private final AsciiBuffer text = new AsciiBuffer(64);

    CodeChunk(FlowField field, long secret) {
        super(field);
        codes = new Dictionary(secret);
    }

    @Override
    Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin) {
        long[] present = encoder.words(rows.size());
        int count = encoder.leaveOutZeros(rows.of(field), rows.size(), present);
        if (count == 0) {
            return encoder.putNulls(rows.size());
        }
        if (Columns.isConstant(present, count)) {
            encoder.putRun(codes.number(present[0]), count, codes.size());
        } else {
            encoder.putNumbers(present, count, codes, count, false);
        }
        return Encoding.RLE_DICTIONARY;
    }

    @Override
    int drainDictionary(PageEncoder encoder) {
        Bytes page = encoder.start();
        List<String> words = field.words();
        int count = codes.size();
        for (int i = 0; i < count; i++) {
            long code = codes.values()[i];
            if (Fields.isMac(field)) {
                text.mac(code);
            } else {
                text.put(AsciiBuffer.ascii(words.get((int) code - 1)));
            }
            page.string(text.array(), text.length());
            text.clear();
        }
        codes.clear();
        return count;
    }
}
