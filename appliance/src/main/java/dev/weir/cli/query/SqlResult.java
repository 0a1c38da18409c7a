package dev.weir.cli.query;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.cli.io.Output;
import dev.weir.internal.text.CsvOutput;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Prints whatever a user's SQL returned. */
final class SqlResult {
    /** Text has to be held whole to line its columns up. */
    static final int MOST_TEXT_ROWS = 100_000;

    private SqlResult() {}

    static boolean print(ResultSet rows, QueryCommand.Format format, Output out) throws SQLException, IOException {
        List<String> names = new ArrayList<>();
        for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
            names.add(rows.getMetaData().getColumnLabel(column));
        }
        switch (format) {
            case TEXT -> text(names, rows, out);
            case CSV -> csv(names, rows, out);
            case JSON -> json(names, rows, out);
        }
        return true;
    }

    private static void text(List<String> names, ResultSet rows, Output out) throws SQLException, IOException {
        int left = 0;
        while (left < names.size() && rows.getMetaData().getColumnType(left + 1) == Types.VARCHAR) {
            left++;
        }
        Table table = new Table("", left, names.stream().map(Text::printable).toArray(String[]::new));
        for (int count = 1; rows.next(); count++) {
            if (count > MOST_TEXT_ROWS) {
                throw new IOException("text has at most " + MOST_TEXT_ROWS + " rows; add a LIMIT, or use --format csv");
            }
            table.add(cells(rows, names.size(), "NULL").stream()
                    .map(Text::printable)
                    .toArray(String[]::new));
        }
        out.print(table.isEmpty() ? "No rows.\n" : table.text().substring(1));
    }

    private static void csv(List<String> names, ResultSet rows, Output out) throws SQLException, IOException {
        CsvOutput csv = new CsvOutput(out);
        csv.row(names);
        while (rows.next()) {
            csv.row(cells(rows, names.size(), ""));
        }
        csv.flush();
    }

    private static void json(List<String> names, ResultSet rows, Output out) throws SQLException, IOException {
        JsonGenerator json = Json.startObject(out);
        json.writeArrayFieldStart("rows");
        while (rows.next()) {
            json.writeStartObject();
            for (int column = 0; column < names.size(); column++) {
                json.writeFieldName(names.get(column));
                Object value = value(rows, column + 1);
                if (value instanceof BigDecimal number) {
                    json.writeNumber(number.toPlainString());
                } else if (value instanceof Boolean truth) {
                    json.writeBoolean(truth);
                } else {
                    json.writeString(value == null ? null : value.toString());
                }
            }
            json.writeEndObject();
        }
        json.writeEndArray();
        Json.endObject(json);
    }

    private static List<String> cells(ResultSet rows, int columns, String forNull) throws SQLException {
        List<String> cells = new ArrayList<>();
        for (int column = 1; column <= columns; column++) {
            Object value = value(rows, column);
            cells.add(value instanceof BigDecimal number ? number.toPlainString() : Objects.toString(value, forNull));
        }
        return cells;
    }

    /** Numbers as decimals and times in UTC, whatever the machine's zone. */
    private static @Nullable Object value(ResultSet rows, int column) throws SQLException {
        Object value = rows.getObject(column);
        if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
            return new BigDecimal(number.toString()).stripTrailingZeros();
        }
        if (value instanceof Timestamp) {
            return rows.getObject(column, LocalDateTime.class).toInstant(ZoneOffset.UTC);
        }
        return value instanceof OffsetDateTime time ? time.toInstant() : value;
    }
}
