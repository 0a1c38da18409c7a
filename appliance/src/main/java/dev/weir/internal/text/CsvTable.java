package dev.weir.internal.text;

import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Some named columns of a table as people save it. The header is the first line that has them all, in any case; it
 * also shows the separator. Titles above it, empty rows, comments and repeats of the header are passed over.
 */
public final class CsvTable {
    /** Takes the trimmed cells of the wanted columns, in an array that is reused. A cell that a row lacks is empty. */
    public interface Rows {
        void accept(String[] cells, long line) throws IOException;
    }

    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final int LINES_SEARCHED = 100;

    private final BufferedReader text;
    private final List<String> wanted;
    private final char separator;
    private final int headerLine;
    /** For each column of the file, its place among the wanted, or -1. */
    private final int[] places;

    private CsvTable(BufferedReader text, List<String> wanted, char separator, int headerLine, List<String> header) {
        this.text = text;
        this.wanted = wanted;
        this.separator = separator;
        this.headerLine = headerLine;
        places = header.stream().mapToInt(wanted::indexOf).toArray();
    }

    /** The first characters of a text, which is left where it was. */
    public static String peek(BufferedReader text) throws IOException {
        char[] start = new char[TextFiles.MAX_LINE];
        text.mark(start.length + 1);
        int length = 0;
        try {
            for (int read = 0; read >= 0 && length < start.length; length += Math.max(0, read)) {
                read = text.read(start, length, start.length - length);
            }
        } finally {
            text.reset();
        }
        return new String(start, 0, length);
    }

    /** Empty, with the text left where it was, if no header is found. */
    public static Optional<CsvTable> find(BufferedReader text, List<String> columns) throws IOException {
        List<String> wanted = columns.stream().map(CsvTable::name).toList();
        List<String> lines = peek(text).lines().limit(LINES_SEARCHED).toList();
        for (int line = 0; line < lines.size(); line++) {
            for (char separator : SEPARATORS) {
                List<String> header = Stream.of(lines.get(line).split(Pattern.quote("" + separator), -1))
                        .map(CsvTable::name)
                        .toList();
                if (header.containsAll(wanted) && (header.size() > 1 || separator == ',')) {
                    return Optional.of(below(text, line + 1, separator, header, wanted));
                }
            }
        }
        return Optional.empty();
    }

    /** The table below a header that is known. Its line counts from 1, and is 0 if the text itself has none. */
    public static CsvTable below(
            BufferedReader text, int headerLine, char separator, List<String> header, List<String> wanted)
            throws IOException {
        if (wanted.stream().anyMatch(name -> Collections.frequency(header, name) > 1)) {
            throw new IllegalArgumentException("line " + headerLine + ": a column is named twice");
        }
        for (int skipped = 0; skipped < headerLine; skipped++) {
            text.readLine();
        }
        return new CsvTable(text, wanted, separator, headerLine, header);
    }

    /** A column's name as it is compared. */
    public static String name(String heading) {
        return TextFiles.trim(TextFiles.trim(heading).replaceAll("^[#\"]+|\"$", ""))
                .toLowerCase(Locale.ROOT)
                .replaceAll("[\\h_-]+", "_");
    }

    /** An illegal argument, from here or from {@code rows}, comes out with the line's number. */
    @SuppressWarnings("removal") // Hand-made files have text after a closing quote, and no other setting takes it.
    public void read(Rows rows) throws IOException {
        Cells cells = new Cells();
        try {
            for (String[] row : CsvReader.builder()
                    .fieldSeparator(separator)
                    .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                    .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                    .allowExtraCharsAfterClosingQuote(!cells.padded)
                    .trimWhitespacesAroundQuotes(cells.padded)
                    .maxBufferSize(16 * TextFiles.MAX_LINE)
                    .build(cells, text)) {
                if (cells.problem != null) {
                    throw new IllegalArgumentException(cells.problem);
                }
                rows.accept(row, cells.line());
            }
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("line " + cells.line() + ": " + e.getMessage(), e);
        } catch (CsvParseException e) {
            throw new IllegalArgumentException(
                    "line " + cells.line() + ": a cell is over a million characters long; is a quote left open?", e);
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /** Makes strings of the wanted cells alone, and none where the first, often a time, repeats the one above it. */
    private final class Cells extends AbstractBaseCsvCallbackHandler<String[]> {
        final String[] row = new String[wanted.size()];
        /** Spaces before quotes need the library's slower parser. */
        final boolean padded;

        @Nullable
        String problem;

        private char[] aboveRaw = {};
        private String above = "";
        private boolean blank;
        private boolean comment;

        Cells() throws IOException {
            padded = Pattern.compile("(?m)(^|" + Pattern.quote("" + separator) + ") +\"")
                    .matcher(peek(text))
                    .find();
        }

        long line() {
            return headerLine + getStartingLineNumber();
        }

        @Override
        protected void handleBegin(long startingLine) {
            Arrays.fill(row, "");
            blank = true;
            comment = false;
            problem = null;
        }

        @Override
        protected void handleField(int column, char[] chars, int offset, int length, boolean quoted) {
            comment |= column == 0 && !quoted && length > 1 && chars[offset] == '#' && chars[offset + 1] == ' ';
            int place = column < places.length ? places[column] : -1;
            if (place >= 0) {
                row[place] =
                        place == 0 ? first(chars, offset, length) : TextFiles.trim(new String(chars, offset, length));
                blank &= row[place].isEmpty();
            } else if ((blank || column >= places.length)
                    && !TextFiles.trim(new String(chars, offset, length)).isEmpty()) {
                blank = false;
                problem = column < places.length ? problem : "there are more cells than the header's " + places.length;
            }
            if (quoted && place >= 0 && row[place].indexOf('\n') >= 0) {
                problem = "a cell runs over several lines; is a quote left open?";
            }
        }

        private String first(char[] chars, int offset, int length) {
            if (!Arrays.equals(aboveRaw, 0, aboveRaw.length, chars, offset, offset + length)) {
                aboveRaw = Arrays.copyOfRange(chars, offset, offset + length);
                above = TextFiles.trim(new String(aboveRaw));
            }
            return above;
        }

        @Override
        protected String @Nullable [] buildRecord() {
            boolean header = row[0].length() == wanted.get(0).length()
                    && !Character.isDigit(row[0].charAt(0))
                    && Stream.of(row).map(CsvTable::name).toList().equals(wanted);
            return blank || comment || header ? null : row;
        }
    }
}
