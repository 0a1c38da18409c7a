package dev.weir.internal.lifetimes.layout;

import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * How one text splits into rows and columns.
 *
 * @param header the columns' names, as {@link CsvTable#name} gives them; numbers if the text has no header
 * @param firstNumbered the place of column 1. A program's own format has its named columns first, and then the fields
 *     as they stand on the line
 */
public record TextLayout(Kind kind, List<String> header, int firstNumbered, Body body) {
    /** What wrote the text, and the columns that name its members, the best first. */
    public enum Kind {
        TABLE("a table"),
        LIST("a list", "line"),
        DNSMASQ("dnsmasq's leases", "mac"),
        NEIGHBOURS("a table of neighbours (ip neigh or arp)", "mac"),
        KUBECTL("a table of kubectl get", "name"),
        KEA("Kea's leases", "hwaddr", "duid"),
        DHCPD("ISC dhcpd's leases", "mac"),
        RADIUS("a RADIUS detail file", "user_name"),
        ZEEK("a Zeek log"),
        ZEEK_DHCP("Zeek's DHCP log", "mac");

        public final String title;

        @SuppressWarnings("ImmutableEnumChecker")
        public final List<String> ids;

        Kind(String title, String... ids) {
            this.title = title;
            this.ids = List.of(ids);
        }
    }

    /** Gives the cells of some columns, row by row. An illegal argument comes out with the line's number. */
    public interface Body {
        void read(BufferedReader text, List<Integer> columns, CsvTable.Rows rows) throws IOException;
    }

    /** The place of the first of these names that the header has, or -1. */
    public int find(List<String> names) {
        return names.stream()
                .mapToInt(header::indexOf)
                .filter(place -> place >= 0)
                .findFirst()
                .orElse(-1);
    }

    /** The place of a column that the user gave by its name, or by its number from 1. */
    public int column(String given) {
        int place = header.indexOf(CsvTable.name(given));
        if (place >= 0) {
            return place;
        } else if (isNumber(given) && (firstNumbered > 0 || Integer.parseInt(given) <= header.size())) {
            return firstNumbered + Integer.parseInt(given) - 1;
        }
        throw new IllegalArgumentException("there is no column '" + Text.excerpt(given) + "'; " + choices());
    }

    static boolean isNumber(String column) {
        return column.matches("[1-9]\\d{0,2}");
    }

    public String name(int column) {
        return column < header.size() ? header.get(column) : Integer.toString(column - firstNumbered + 1);
    }

    /** For an error that asks for a column. */
    public String choices() {
        return "the columns are " + header.stream().limit(30).map(Text::excerpt).collect(Collectors.joining(", "));
    }

    /** One column's values in the first characters of the text. */
    public List<String> sample(String start, int column) throws IOException {
        List<String> values = new ArrayList<>();
        String whole = start.substring(0, Math.max(start.lastIndexOf('\n'), start.lastIndexOf('\r')) + 1);
        try {
            body.read(
                    new BufferedReader(new StringReader(whole)),
                    List.of(column),
                    (cells, line) -> values.add(cells[0]));
            return values;
        } catch (IllegalArgumentException reportedWhenAllIsRead) {
            return values;
        }
    }
}
