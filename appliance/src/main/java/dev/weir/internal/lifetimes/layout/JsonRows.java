package dev.weir.internal.lifetimes.layout;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.TextFiles;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Some fields of JSON Lines, or of one array of objects, as if they were a table's columns. */
final class JsonRows {
    private static final Pattern START = Pattern.compile("\\s*(\\[\\s*)?\\{\\s*\"");
    private static final Pattern KEY = Pattern.compile("\"([^\"\\\\]{1,100})\"\\s*:");

    private JsonRows() {}

    static boolean startsSo(String text) {
        return START.matcher(text).lookingAt();
    }

    /** The columns are the keys near the start, and any that the user names, as an object need not have them all. */
    static TextLayout layout(String start, List<String> given) {
        List<String> header = Stream.concat(
                        KEY.matcher(start).results().map(key -> key.group(1)).distinct(),
                        given.stream().filter(column -> !TextLayout.isNumber(column)))
                .map(CsvTable::name)
                .distinct()
                .toList();
        return new TextLayout(
                TextLayout.Kind.TABLE,
                header,
                0,
                (text, columns, rows) ->
                        read(text, columns.stream().map(header::get).toList(), rows));
    }

    private static String joined(JsonParser json) throws IOException {
        List<String> items = new ArrayList<>();
        while (json.nextToken() != JsonToken.END_ARRAY) {
            items.add(json.getText());
            json.skipChildren();
        }
        return String.join(",", items);
    }

    private static void read(Reader text, List<String> fields, CsvTable.Rows rows) throws IOException {
        List<String> wanted = fields.stream().map(CsvTable::name).toList();
        Map<String, Integer> places = new HashMap<>();
        String[] cells = new String[wanted.size()];
        long line = 1;
        try (JsonParser json = new JsonFactory().createParser(text)) {
            for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
                line = json.currentTokenLocation().getLineNr();
                if (token == JsonToken.START_OBJECT) {
                    Arrays.fill(cells, "");
                    while (json.nextToken() == JsonToken.FIELD_NAME) {
                        int place =
                                places.computeIfAbsent(json.currentName(), name -> wanted.indexOf(CsvTable.name(name)));
                        JsonToken value = json.nextToken();
                        if (place >= 0 && value.isScalarValue() && value != JsonToken.VALUE_NULL) {
                            cells[place] = TextFiles.trim(json.getText());
                        } else if (place >= 0 && value == JsonToken.START_ARRAY) {
                            cells[place] = joined(json);
                        }
                        json.skipChildren();
                    }
                    rows.accept(cells, line);
                } else if (token.isScalarValue()) {
                    throw new IllegalArgumentException("this is not a JSON object");
                }
            }
        } catch (JsonProcessingException e) {
            long at = e.getLocation() == null ? line : e.getLocation().getLineNr();
            throw new IllegalArgumentException(
                    "line " + at + ": not JSON: " + e.getOriginalMessage().split(": | \\(", 2)[0], e);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("line " + line + ": " + e.getMessage(), e);
        }
    }
}
