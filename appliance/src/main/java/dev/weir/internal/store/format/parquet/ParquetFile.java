package dev.weir.internal.store.format.parquet;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/**
 * Puts finished column chunks in order, and keeps what the footer has to say about them: about 1.3 kB a row group.
 *
 * <pre>
 * | PAR1 | row group: a chunk for each column | ... | footer | its length: 4 | PAR1 |
 * </pre>
 */
final class ParquetFile {
    private static final String FORMAT = "weir-flows";
    /** Readers match columns by name, so a new column needs no new version; a new meaning for a column does. */
    private static final int VERSION = 1;

    private static final byte[] MAGIC = {'P', 'A', 'R', '1'};

    private final OutputStream out;
    private final List<ColumnChunk> columns;
    private final Bytes rowGroups = new Bytes();
    private int rowGroupCount;
    private long rowCount;
    private long offset;

    ParquetFile(OutputStream out, List<ColumnChunk> columns) {
        this.out = out;
        this.columns = columns;
    }

    void writeRowGroup(int rows) throws IOException {
        begin();
        long start = offset;
        long uncompressed = 0;
        Thrift group = new Thrift(rowGroups).begin().list(1, Thrift.STRUCT, columns.size());
        for (ColumnChunk column : columns) {
            long length = column.length();
            uncompressed += column.uncompressedLength();
            column.drainTo(out, offset, rows, group);
            offset += length;
        }
        group.i64(2, uncompressed)
                .i64(3, rows)
                .i64(5, start)
                .i64(6, offset - start)
                .end();
        rowGroupCount++;
        rowCount += rows;
    }

    private void begin() throws IOException {
        if (offset == 0) {
            out.write(MAGIC);
            offset = MAGIC.length;
        }
    }

    void writeFooter() throws IOException {
        begin();
        Bytes bytes = new Bytes();
        Thrift footer = new Thrift(bytes).begin().i32(1, 1).list(2, Thrift.STRUCT, 1 + columns.size());
        footer.begin().string(4, "flows").i32(5, columns.size()).end();
        for (ColumnChunk column : columns) {
            column.type.describe(column.field.label(), footer);
        }
        footer.i64(3, rowCount).list(4, Thrift.STRUCT, rowGroupCount);
        bytes.append(rowGroups);
        footer.list(5, Thrift.STRUCT, 2);
        footer.begin().string(1, "format").string(2, FORMAT).end();
        footer.begin().string(1, "version").string(2, Integer.toString(VERSION)).end();
        footer.string(6, FORMAT + " version " + VERSION);
        // Readers ignore bounds unless each column is said to have its type's own order.
        footer.list(7, Thrift.STRUCT, columns.size());
        for (int i = 0; i < columns.size(); i++) {
            footer.begin().begin(1).end().end();
        }
        footer.end();
        bytes.fixed(bytes.length(), Integer.BYTES);
        bytes.write(MAGIC, 0, MAGIC.length);
        bytes.writeTo(out);
        out.flush();
    }
}
