package dev.weir.internal.lifetimes.layout;

import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.TextFiles;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** The body of a layout that is parsed line by line. */
record LineRows(int skipped, Function<List<Integer>, Parser> parsers) implements TextLayout.Body {
    /** Gives the cells of the row that a line completes, or none. An empty line follows the last. */
    interface Parser {
        List<String> cells(String line);
    }

    static LineRows of(Parser parser) {
        return new LineRows(0, columns -> parser);
    }

    @Override
    public void read(BufferedReader text, List<Integer> columns, CsvTable.Rows rows) throws IOException {
        Parser parser = parsers.apply(columns);
        String[] row = new String[columns.size()];
        long[] number = {0};
        TextFiles.Lines each = (line, at) -> {
            number[0] = at;
            List<String> cells = at <= skipped ? List.of() : parser.cells(line);
            if (!cells.isEmpty()) {
                for (int i = 0; i < row.length; i++) {
                    row[i] = columns.get(i) < cells.size() ? TextFiles.trim(cells.get(columns.get(i))) : "";
                }
                rows.accept(row, at);
            }
        };
        try {
            TextFiles.forEachLine(text, each);
            each.accept("", number[0] + 1);
        } catch (TextFiles.NotLines e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("line " + number[0] + ": " + e.getMessage(), e);
        }
    }

    /** Whether a line is neither empty nor a comment. */
    static boolean hasData(String line) {
        String text = TextFiles.trim(line);
        return !text.isEmpty() && !text.startsWith("#");
    }
}
