package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.store.JoinedFile;
import dev.weir.internal.store.WindowSource;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;

/** Parquet files as one table, with a column for each stored field. */
public final class FlowView {
    private FlowView() {}

    /** With the columns that all windows have. */
    public static String of(List<Path> files) {
        return of(files, Fields.STORED);
    }

    /**
     * SQL to put after FROM. Columns are matched by name, and one that a file lacks is null. Giving DuckDB the columns
     * spares it reading every file's footer to collect them.
     */
    public static String of(List<Path> files, List<FlowField> fields) {
        StringJoiner names = new StringJoiner(", ", "[", "]");
        for (Path file : files) {
            names.add(Database.fileLiteral(file));
        }
        StringJoiner columns = new StringJoiner(", ");
        for (FlowField field : fields) {
            String name = field.label();
            columns.add(
                    files.isEmpty()
                            ? "NULL::" + type(field) + " AS " + name
                            : "'" + name + "': {name: '" + name + "', type: '" + type(field)
                                    + "', default_value: NULL}");
        }
        return files.isEmpty()
                ? "(SELECT " + columns + " LIMIT 0)"
                : "read_parquet(" + names + ", hive_partitioning = false, schema = MAP {" + columns + "})";
    }

    /** The flows of some windows, which have files. */
    public static String ofWindows(Collection<WindowSource.Stored> windows, List<FlowField> fields) {
        return ofWindows(windows, Set.of(), fields);
    }

    /** The same, but of some files all the rows are taken. */
    static String ofWindows(Collection<WindowSource.Stored> windows, Set<Path> allOf, List<FlowField> fields) {
        Map<Path, List<WindowSource.Stored>> byFile = new LinkedHashMap<>();
        for (WindowSource.Stored window : windows) {
            byFile.computeIfAbsent(Objects.requireNonNull(window.flows()), file -> new ArrayList<>())
                    .add(window);
        }
        List<Path> whole = new ArrayList<>();
        StringBuilder parts = new StringBuilder();
        for (Map.Entry<Path, List<WindowSource.Stored>> file : byFile.entrySet()) {
            String rows = allOf.contains(file.getKey()) ? "" : rowsOf(file.getValue());
            if (rows.isEmpty()) {
                whole.add(file.getKey());
            } else {
                parts.append(" UNION ALL ").append(part(file.getKey(), rows, fields));
            }
        }
        return parts.isEmpty() ? of(whole, fields) : "(FROM " + of(whole, fields) + parts + ")";
    }

    /** DuckDB gives no row numbers together with a list of columns, so an empty table adds those that it lacks. */
    private static String part(Path file, String rows, List<FlowField> fields) {
        StringJoiner columns = new StringJoiner(", ");
        for (FlowField field : fields) {
            columns.add(field.label());
        }
        return "SELECT " + columns + " FROM (FROM " + of(List.of(), fields) + " UNION ALL BY NAME FROM read_parquet("
                + Database.fileLiteral(file) + ", hive_partitioning = false, file_row_number = true) WHERE " + rows
                + ")";
    }

    /** The condition for the rows of some windows of a file; empty if they are all. */
    private static String rowsOf(List<WindowSource.Stored> windows) {
        JoinedFile joined = windows.get(0).joined();
        long records = 0;
        for (WindowSource.Stored window : windows) {
            records += window.summary().records();
        }
        if (joined == null || records == joined.records()) {
            return "";
        }
        StringJoiner runs = new StringJoiner(" OR ");
        for (int i = 0; i < windows.size(); ) {
            long from = windows.get(i).firstRow();
            long to = from;
            while (i < windows.size() && windows.get(i).firstRow() == to) {
                to += windows.get(i++).summary().records();
            }
            runs.add("file_row_number BETWEEN " + from + " AND " + (to - 1));
        }
        return runs.toString();
    }

    private static String type(FlowField field) {
        return switch (field.type()) {
            case ADDRESS, TEXT -> "VARCHAR";
            case INT -> "INTEGER";
            case LONG -> "BIGINT";
            case TIME -> "TIMESTAMP_NS";
            case DOUBLE -> "DOUBLE";
        };
    }
}
