package dev.weir.export;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.FlowBatcher;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** CSV and JSON Lines. They differ in the text between fields, and in the cells that can be empty or need escapes. */
final class TextWriter implements FlowWriter {
    private static final int WRITE_LENGTH = 64 << 10;

    private final OutputStream out;
    private final AsciiBuffer text;
    private final Columns columns;
    private final TextCells.Cell[] cells;
    /** What stands before each field, and lastly what ends the row. */
    private final byte[][] separators;

    private final FlowBatcher staging = new FlowBatcher(this::write);

    TextWriter(OutputStream out, boolean json, List<FlowField> fields) {
        this.out = out;
        columns = new Columns(TextCells.needs(fields));
        cells = new TextCells.Cell[fields.size()];
        separators = new byte[fields.size() + 1][];
        List<String> labels = new ArrayList<>();
        String quote = "";
        int longestRow = 0;
        for (int i = 0; i < fields.size(); i++) {
            FlowField field = fields.get(i);
            String before = quote + (i > 0 ? "," : json ? "{" : "");
            quote = json && TextCells.isQuoted(field) ? "\"" : "";
            separators[i] = AsciiBuffer.ascii(json ? before + '"' + field.label() + "\":" + quote : before);
            cells[i] = TextCells.of(field, columns, json);
            labels.add(field.label());
            longestRow += separators[i].length + TextCells.maxLength(field);
        }
        separators[fields.size()] = AsciiBuffer.ascii(json ? quote + "}\n" : "\n");
        text = new AsciiBuffer(WRITE_LENGTH + longestRow + separators[fields.size()].length);
        if (!json) {
            text.put(AsciiBuffer.ascii(String.join(",", labels) + "\n"));
        }
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void write(FlowBatch flows) {
        columns.load(flows);
        try {
            for (int row = 0; row < flows.size(); row++) {
                putRow(row);
                if (text.length() >= WRITE_LENGTH) {
                    text.drainTo(out);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void putRow(int row) {
        for (int i = 0; i < cells.length; i++) {
            cells[i].put(text.put(separators[i]), row);
        }
        text.put(separators[cells.length]);
    }

    @Override
    public void close() throws IOException {
        flush();
    }

    @Override
    public void flush() throws IOException {
        try {
            staging.flush();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        text.drainTo(out);
        out.flush();
    }
}
