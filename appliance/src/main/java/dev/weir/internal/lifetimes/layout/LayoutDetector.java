package dev.weir.internal.lifetimes.layout;

import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.TextFiles;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells the layout of a text from its first lines. */
public final class LayoutDetector {
    /** Each line is one id, whatever is in it. */
    public static final TextLayout LIST = new TextLayout(
            TextLayout.Kind.LIST,
            List.of("line"),
            0,
            LineRows.of(line -> LineRows.hasData(line) ? List.of(line) : List.of()));

    private static final int LINES_SEARCHED = 100;
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final Pattern DIGIT = Pattern.compile("\\d");

    private final List<String> lines;

    private LayoutDetector(String start) {
        lines = start.lines().limit(LINES_SEARCHED).toList();
    }

    /**
     * The layout that the start of a text has.
     *
     * @param usual the names that a header has if the user gave all that differ from the defaults
     * @param given the columns that the user gave, by name or number
     */
    public static TextLayout of(String start, List<String> usual, List<String> given) {
        if (JsonRows.startsSo(start)) {
            return named(JsonRows.layout(start, given));
        }
        LayoutDetector text = new LayoutDetector(start);
        List<String> names = given.stream()
                .filter(column -> !TextLayout.isNumber(column))
                .map(CsvTable::name)
                .toList();
        boolean numbered = names.size() < given.size();
        return named(LineFormats.of(text.lines)
                .or(() -> BlockFormats.of(start, text.lines))
                .or(() -> numbered ? Optional.empty() : text.delimited(header -> header.containsAll(usual)))
                .or(() -> names.equals(LIST.header()) ? Optional.of(LIST) : Optional.empty())
                .or(() -> text.headed(header -> header.containsAll(names) && isHeader(header, names)))
                .or(() -> names.isEmpty() ? Optional.empty() : text.headed(header -> isHeader(header, List.of())))
                .orElseGet(() -> numbered ? text.numbered() : text.list()));
    }

    private static boolean isHeader(List<String> cells, List<String> names) {
        return cells.size() > 1
                && (!names.isEmpty()
                        || (cells.stream().anyMatch(Headings::isKnown)
                                && cells.stream()
                                        .noneMatch(cell -> DIGIT.matcher(cell).lookingAt())));
    }

    /** Some programs write ordinary tables, and are known by their columns. */
    private static TextLayout named(TextLayout table) {
        List<String> header = table.header();
        TextLayout.Kind kind = header.containsAll(List.of("ts", "mac", "msg_types"))
                ? TextLayout.Kind.ZEEK_DHCP
                : header.containsAll(List.of("address", "valid_lifetime", "expire", "subnet_id"))
                        ? TextLayout.Kind.KEA
                        : header.containsAll(List.of("name", "age")) && header.indexOf("name") < 2
                                ? TextLayout.Kind.KUBECTL
                                : header.containsAll(List.of("ts", "id.orig_h")) ? TextLayout.Kind.ZEEK : table.kind();
        return new TextLayout(kind, header, table.firstNumbered(), table.body());
    }

    private Optional<TextLayout> headed(Predicate<List<String>> isHeader) {
        return Stream.of(false, true)
                .flatMap(spaces -> (spaces ? spaced(isHeader) : delimited(isHeader)).stream())
                .findFirst();
    }

    /** Of several lines that would do, a title has fewer cells than the rows below it. */
    private Optional<TextLayout> delimited(Predicate<List<String>> isHeader) {
        Optional<TextLayout> first = Optional.empty();
        for (int line = 0; line < lines.size(); line++) {
            for (char separator : SEPARATORS) {
                if (separator != ',' && lines.get(line).indexOf(separator) < 0) {
                    continue;
                }
                List<String> header = split(lines.get(line), separator);
                if (isHeader.test(header)) {
                    Optional<TextLayout> table = Optional.of(delimited(separator, line + 1, header));
                    if (!header.contains("") && header.size() >= usualCount(separator)) {
                        return table;
                    }
                    first = first.or(() -> table);
                }
            }
        }
        return first;
    }

    private static List<String> split(String line, char separator) {
        return Stream.of(line.split(Pattern.quote("" + separator), -1))
                .map(CsvTable::name)
                .toList();
    }

    private static TextLayout delimited(char separator, int headerLine, List<String> names) {
        List<String> header = IntStream.range(0, names.size())
                .mapToObj(i -> names.get(i).isEmpty() ? Integer.toString(i + 1) : names.get(i))
                .toList();
        return new TextLayout(
                TextLayout.Kind.TABLE,
                header,
                0,
                (text, columns, rows) -> CsvTable.below(
                                text,
                                headerLine,
                                separator,
                                header,
                                columns.stream().map(header::get).toList())
                        .read(rows));
    }

    private Optional<TextLayout> spaced(Predicate<List<String>> isHeader) {
        for (int line = 0; line < lines.size(); line++) {
            for (boolean linedUp : headingsMayHaveSpaces(line) ? List.of(true, false) : List.of(false)) {
                SpacedTable table = new SpacedTable(lines.get(line), linedUp);
                // A title or a comment can mention a column, but has not the shape of the rows.
                boolean fits = linedUp || table.header.size() == usualCount(' ') || line == firstWithData();
                if (fits && isHeader.test(table.header)) {
                    return Optional.of(spaced(line, table));
                }
            }
        }
        return Optional.empty();
    }

    private boolean headingsMayHaveSpaces(int line) {
        String text = lines.get(line).strip();
        return text.contains("  ")
                && (text.contains("   ") || SpacedTable.fields(text).size() != usualCount(' '))
                && (SpacedTable.fields(text).size() != usualCount(' ') || !text.matches(".*\\H \\H.*"));
    }

    private static TextLayout spaced(int line, SpacedTable table) {
        return new TextLayout(
                TextLayout.Kind.TABLE,
                table.header,
                0,
                new LineRows(line + 1, wanted -> row -> table.cells(row, wanted)));
    }

    private int firstWithData() {
        return IntStream.range(0, lines.size())
                .filter(line -> LineRows.hasData(lines.get(line)))
                .findFirst()
                .orElse(-1);
    }

    private static int count(String line, char separator) {
        return separator == ' '
                ? SpacedTable.fields(line).size()
                : 1 + (int) line.chars().filter(next -> next == separator).count();
    }

    /** The median number of fields on a line. */
    private int usualCount(char separator) {
        List<Integer> counts = new ArrayList<>();
        lines.stream().filter(LineRows::hasData).limit(15).forEach(line -> counts.add(count(line, separator)));
        Collections.sort(counts);
        return counts.isEmpty() ? 0 : counts.get(counts.size() / 2);
    }

    /** A table with no heading that is known. */
    private TextLayout numbered() {
        char separator = SEPARATORS.stream()
                .filter(candidate -> usualCount(candidate) > 1)
                .findFirst()
                .orElse(' ');
        int first = firstWithData();
        if (first >= 0 && startsWithHeader(lines)) {
            return separator == ' '
                    ? spaced(first, new SpacedTable(lines.get(first), headingsMayHaveSpaces(first)))
                    : delimited(separator, first + 1, split(lines.get(first), separator));
        }
        int most = lines.stream().mapToInt(line -> count(line, separator)).max().orElse(1);
        List<String> numbers =
                IntStream.rangeClosed(1, most).mapToObj(Integer::toString).toList();
        return separator != ' '
                ? delimited(separator, 0, numbers)
                : new TextLayout(
                        TextLayout.Kind.TABLE,
                        numbers,
                        0,
                        LineRows.of(line -> LineRows.hasData(line) ? SpacedTable.fields(line) : List.of()));
    }

    /** Whether the first line has no digit, though all below it have. */
    public static boolean startsWithHeader(List<String> lines) {
        List<Boolean> digits = lines.stream()
                .filter(LineRows::hasData)
                .filter(line -> !line.matches("[-=+\\h]+"))
                .map(line -> DIGIT.matcher(line).find())
                .toList();
        return !digits.isEmpty() && digits.lastIndexOf(false) == 0;
    }

    /** A list can be headed by a word such as "mac". */
    private TextLayout list() {
        int first = firstWithData();
        String heading = first < 0 ? "" : CsvTable.name(TextFiles.trim(lines.get(first)));
        return Headings.ID.contains(heading) && startsWithHeader(lines)
                ? delimited(',', first + 1, List.of(heading))
                : LIST;
    }
}
