package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.internal.store.Row;
import dev.weir.internal.text.CsvOutput;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Rows and records as the command and the API both write them. */
public final class ResultForms {
    private ResultForms() {}

    /** For JSON: the key's columns, less those that the flows lack, and the three estimates. */
    public static Map<String, Object> object(GroupBy by, Row row) {
        Map<String, Object> object = new LinkedHashMap<>();
        List<String> labels = by.labels();
        List<@Nullable Object> values = by.values(row);
        for (int i = 0; i < labels.size(); i++) {
            Object value = values.get(i);
            if (value != null) {
                object.put(labels.get(i), value);
            }
        }
        object.put("flows", row.flows());
        object.put("packets", row.packets());
        object.put("bytes", row.bytes());
        return object;
    }

    public static String cell(@Nullable Object value, String none) {
        return value instanceof Double number ? Text.significant(number, 16) : Objects.toString(value, none);
    }

    /** Writes the header at once, and each sum with its interval. */
    public static Queries.RowSink csvRows(GroupBy by, CsvOutput csv) {
        List<String> header = new ArrayList<>(by.labels());
        for (String sum : List.of("flows", "packets", "bytes")) {
            header.addAll(List.of(sum, sum + "_low", sum + "_high"));
        }
        csv.row(header);
        return row -> {
            List<String> cells = new ArrayList<>();
            for (Object value : by.values(row)) {
                cells.add(cell(value, ""));
            }
            for (Estimate sum : List.of(row.flows(), row.packets(), row.bytes())) {
                cells.addAll(List.of(cell(sum.estimate(), ""), cell(sum.low(), ""), cell(sum.high(), "")));
            }
            csv.row(cells);
        };
    }

    public static Listing.Sink csvRecords(CsvOutput csv) {
        return new Listing.Sink() {
            @Override
            public void begin(List<String> fields) {
                csv.row(fields);
            }

            @Override
            public void accept(Map<String, @Nullable Object> record) {
                csv.row(record.values().stream().map(value -> cell(value, "")).toList());
            }
        };
    }
}
