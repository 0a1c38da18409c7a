package dev.weir.internal.text;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.regex.Pattern;

/** CSV whose text a spreadsheet will not run: a cell that could be a formula gets an apostrophe in front. */
public final class CsvOutput {
    private static final Pattern FORMULA = Pattern.compile("(?s)(?!-\\d+(\\.\\d+)?$)(\\s*[=+@-]|[\t\r]).*");

    private final CsvWriter csv;

    public CsvOutput(OutputStream out) {
        csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
    }

    public void row(List<String> cells) {
        csv.writeRecord(
                cells.stream().map(cell -> isFormula(cell) ? "'" + cell : cell).toList());
    }

    /** Most cells are numbers, which are cleared without the cost of the pattern. */
    private static boolean isFormula(String cell) {
        return !cell.isEmpty()
                && !Character.isDigit(cell.charAt(0))
                && FORMULA.matcher(cell).matches();
    }

    public void flush() throws IOException {
        csv.flush();
    }
}
