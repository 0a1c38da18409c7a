package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.Headings;
import dev.weir.internal.lifetimes.layout.TextLayout;
import dev.weir.internal.lifetimes.stays.Event;
import dev.weir.internal.text.CsvTable;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The columns to read from one text, and the member that a row of them is about. */
final class ColumnSelection {
    final TextLayout layout;

    private final Columns given;
    private final List<Integer> columns = new ArrayList<>();
    private final int first;
    private final int second;
    private final int group;
    private final int namespace;

    /**
     * @param taken columns that are not the id; they come first in a row, and -1 is none
     * @param anyId whether the id is only a label, so that any column will do
     */
    ColumnSelection(TextLayout layout, Columns given, boolean anyId, int... taken) {
        this.layout = layout;
        this.given = given;
        IntStream.of(taken).forEach(this::add);
        group = given.group() == null ? -1 : add(layout.column(given.group()));
        List<String> ids = given.ids();
        first = add(ids.isEmpty() ? defaultId(anyId) : layout.column(ids.get(0)));
        second = ids.size() < 2 ? first : add(layout.column(ids.get(1)));
        boolean byName = layout.kind() == TextLayout.Kind.KUBECTL && idName().equals("name");
        namespace = byName ? add(layout.find(List.of("namespace"))) : -1;
    }

    private int defaultId(boolean anyId) {
        int usual = layout.find(List.of("id"));
        usual = usual >= 0 ? usual : layout.find(layout.kind().ids);
        usual = usual >= 0 || !anyId ? usual : layout.find(Headings.ID);
        int[] rest = IntStream.range(0, layout.header().size())
                .filter(column -> !columns.contains(column))
                .toArray();
        if (usual < 0 && rest.length != 1 && !(anyId && rest.length > 0)) {
            throw new IllegalArgumentException(
                    "give the column that names a member as --id-column; " + layout.choices());
        }
        return usual >= 0 ? usual : rest[0];
    }

    /** Reads a column too, and returns its place in a row; -1 for -1. */
    int add(int column) {
        if (column >= 0 && !columns.contains(column)) {
            columns.add(column);
        }
        return columns.indexOf(column);
    }

    static String cell(String[] cells, int place) {
        return place < 0 ? "" : cells[place];
    }

    void read(BufferedReader text, CsvTable.Rows rows) throws IOException {
        layout.body().read(text, columns, rows);
    }

    boolean hasId(String[] cells) {
        return !cells[first].isEmpty() && !cells[second].isEmpty();
    }

    String id(String[] cells) {
        if (!hasId(cells)) {
            throw new IllegalArgumentException(
                    "'" + layout.name(columns.get(cells[first].isEmpty() ? first : second)) + "' is missing");
        } else if (first == second) {
            return namespace < 0 ? cells[first] : cells[namespace] + "/" + cells[first];
        }
        String from = cells[first];
        String to = cells[second];
        return given.directed() ? from + " → " + to : from.compareTo(to) <= 0 ? from + " ↔ " + to : to + " ↔ " + from;
    }

    String group(String[] cells) {
        return group < 0 ? "" : cells[group].isEmpty() ? "(none)" : cells[group];
    }

    private String idName() {
        return layout.name(columns.get(first)) + (first == second ? "" : " and " + layout.name(columns.get(second)));
    }

    /** Tells the user what was read, and as what. */
    String reading(String rows) {
        return layout.kind().title + rows + "; the id is "
                + (layout.kind() == TextLayout.Kind.LIST ? "the whole line" : "column " + idName());
    }

    /** The column that says whether a member came or went, or is there or not; or -1. */
    static int eventColumn(TextLayout layout, Columns given, String start) throws IOException {
        if (given.event() != null) {
            return given.event().equals(Columns.NONE) ? -1 : layout.column(given.event());
        } else if (layout.kind() == TextLayout.Kind.RADIUS) {
            return layout.column("acct_status_type");
        }
        List<String> header = layout.kind() == TextLayout.Kind.TABLE ? layout.header() : List.of();
        for (int column = 0; column < header.size(); column++) {
            String name = header.get(column);
            boolean grouped = given.group() != null && layout.column(given.group()) == column;
            if (!grouped && Headings.EVENT.matcher(name).find() && header.lastIndexOf(name) == header.indexOf(name)) {
                List<Optional<Event.Kind>> kinds = layout.sample(start, column).stream()
                        .map(Event.Kind::of)
                        .toList();
                if (2 * kinds.stream().filter(Optional::isPresent).count() > kinds.size()) {
                    return column;
                }
            }
        }
        return -1;
    }

    /** Whether a poll's row says that its member is not there. */
    static boolean isAbsent(String[] cells, int state) {
        return state >= 0 && Event.Kind.of(cells[state]).orElse(Event.Kind.ALIVE) == Event.Kind.STOP;
    }

    /** Ends a {@link #reading} of polls. */
    String absences(int state) {
        return state < 0 ? "" : "; column " + layout.name(columns.get(state)) + " tells who is absent";
    }
}
