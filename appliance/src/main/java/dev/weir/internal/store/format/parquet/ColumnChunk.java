package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import java.io.IOException;
import java.io.OutputStream;
import java.util.EnumSet;
import java.util.Set;

/** One column of the row group that is being made, as compressed pages. For one thread at a time. */
abstract class ColumnChunk {
    private static final int ZSTD = 6;

    final FlowField field;
    final StoredType type;

    private final Bytes dictionaryPage = new Bytes();
    private final Bytes valuePages = new Bytes();
    private final Set<Encoding> encodings = EnumSet.noneOf(Encoding.class);
    private long savedBytes;
    private long nulls;

    ColumnChunk(FlowField field) {
        this.field = field;
        type = StoredType.of(field);
    }

    static ColumnChunk of(FlowField field, long secret) {
        return switch (field.type()) {
            case ADDRESS -> new AddressChunk(field, secret);
            case TEXT ->
                field == FlowField.COMMUNITY_ID
                        ? new CommunityIdChunk(field)
                        : Fields.isString(field) ? new StringChunk(field) : new CodeChunk(field, secret);
            case INT, LONG, TIME, DOUBLE -> new NumberChunk(field, secret);
        };
    }

    /** The column whose values tend to go one to one with a field's, or else the field itself. */
    static FlowField twinOf(FlowField field) {
        return switch (field) {
            case SRC_LOW -> FlowField.SRC_IP;
            case DST_LOW -> FlowField.DST_IP;
            case RESIDUAL_PACKETS, ESTIMATED_PACKETS, PACKETS_VARIANCE -> FlowField.PACKETS;
            case RESIDUAL_BYTES, ESTIMATED_BYTES -> FlowField.BYTES;
            case RESIDUAL_REVERSE_PACKETS, ESTIMATED_REVERSE_PACKETS -> FlowField.REVERSE_PACKETS;
            case RESIDUAL_REVERSE_BYTES, ESTIMATED_REVERSE_BYTES -> FlowField.REVERSE_BYTES;
            default -> field;
        };
    }

    /** Makes a page of this column's values, and says in which encoding. */
    abstract Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin);

    /** Makes a page of the dictionary's values, returns how many there are, and starts afresh. */
    abstract int drainDictionary(PageEncoder encoder);

    /** Writes the least and the greatest value into the Statistics, if they are kept, and starts afresh. */
    void drainBounds(Thrift statistics) {}

    final void addPage(Columns rows, PageEncoder encoder, boolean afterTwin) {
        Encoding encoding = putValues(rows, encoder, afterTwin);
        nulls += encoder.nulls();
        savedBytes += encoder.finishValues(rows.size(), encoding, valuePages);
        encodings.add(encoding);
    }

    /** Follows the row group's last page. */
    final void finish(PageEncoder encoder) {
        encodings.add(Encoding.RLE);
        int count = drainDictionary(encoder);
        if (count > 0) {
            savedBytes += encoder.finishDictionary(count, dictionaryPage);
            encodings.add(Encoding.PLAIN);
        }
    }

    final long length() {
        return (long) dictionaryPage.length() + valuePages.length();
    }

    final long uncompressedLength() {
        return length() + savedBytes;
    }

    /** Writes the finished chunk at an offset of the file, describes it for the footer, and starts the next. */
    final void drainTo(OutputStream out, long offset, int rows, Thrift footer) throws IOException {
        dictionaryPage.writeTo(out);
        valuePages.writeTo(out);
        footer.begin().i64(2, 0).begin(3).i32(1, type.physical).list(2, Thrift.I32, encodings.size());
        for (Encoding encoding : encodings) {
            footer.element(encoding.code);
        }
        footer.list(3, Thrift.BINARY, 1).element(field.label()).i32(4, ZSTD).i64(5, rows);
        footer.i64(6, uncompressedLength()).i64(7, length()).i64(9, offset + dictionaryPage.length());
        if (dictionaryPage.length() > 0) {
            footer.i64(11, offset);
        }
        drainBounds(footer.begin(12).i64(3, nulls));
        footer.end().end().end();
        dictionaryPage.clear();
        valuePages.clear();
        encodings.clear();
        savedBytes = 0;
        nulls = 0;
    }
}
