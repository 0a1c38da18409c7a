package dev.weir.internal.text;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Java records as JSON: names and enums in snake_case, nulls left out, unknown fields skipped. Jackson's object mapper
 * would do the same, but takes longer to start than a query over a million flows does to run.
 */
public final class Records {
    /** A record whose first component maps an enum to text or integers. Each entry is a field of the object. */
    public interface Keyed {}

    private Records() {}

    public static byte[] toJson(Object value) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (JsonGenerator json = Json.FACTORY.createGenerator(out)) {
            write(json, value);
        }
        return out.toByteArray();
    }

    /** Writes the next value of a larger document. */
    public static void write(JsonGenerator json, @Nullable Object value) throws IOException {
        if (value == null) {
            json.writeNull();
        } else if (value instanceof Double number) {
            Json.number(json, number);
        } else if (value instanceof Long || value instanceof Integer) {
            json.writeNumber(((Number) value).longValue());
        } else if (value instanceof Boolean truth) {
            json.writeBoolean(truth);
        } else if (value instanceof Record record) {
            writeRecord(json, record);
        } else if (value instanceof List<?> list) {
            json.writeStartArray();
            for (Object item : list) {
                write(json, item);
            }
            json.writeEndArray();
        } else if (value instanceof Map<?, ?> map) {
            json.writeStartObject();
            writeEntries(json, map);
            json.writeEndObject();
        } else if (value instanceof String || value instanceof Instant || value instanceof Enum) {
            json.writeString(text(value));
        } else {
            throw new IllegalStateException(value.getClass() + " has no form in JSON");
        }
    }

    private static void writeRecord(JsonGenerator json, Record record) throws IOException {
        RecordShape shape = RecordShape.of(record.getClass());
        json.writeStartObject();
        for (int i = 0; i < shape.names.size(); i++) {
            Object value = shape.get(record, i);
            if (i == 0 && record instanceof Keyed && value instanceof Map<?, ?> key) {
                writeEntries(json, key);
            } else if (value != null) {
                json.writeFieldName(shape.names.get(i));
                write(json, value);
            }
        }
        json.writeEndObject();
    }

    private static void writeEntries(JsonGenerator json, Map<?, ?> map) throws IOException {
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            json.writeFieldName(text(entry.getKey()));
            write(json, entry.getValue());
        }
    }

    private static String text(Object value) {
        return value instanceof Enum<?> constant ? constant.name().toLowerCase(Locale.ROOT) : value.toString();
    }

    /** A field that is absent is null, 0 or false. */
    public static <T> T fromJson(byte[] bytes, int offset, int length, Class<T> type) throws IOException {
        try (JsonParser json = Json.FACTORY.createParser(bytes, offset, length)) {
            json.nextToken();
            return type.cast(readRecord(json, type));
        } catch (DateTimeException | IllegalArgumentException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private static Object readRecord(JsonParser json, Class<?> type) throws IOException {
        expect(json, JsonToken.START_OBJECT);
        RecordShape shape = RecordShape.of(type);
        @Nullable Object[] values = shape.absent.clone();
        Map<Object, Object> key = new HashMap<>();
        if (shape.keyed) {
            values[0] = key;
        }
        for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
            if (json.nextToken() == JsonToken.VALUE_NULL) {
                continue;
            }
            int component = shape.names.indexOf(name);
            Object keyField = shape.keyFields.get(name);
            if (component >= (shape.keyed ? 1 : 0)) {
                values[component] = read(json, shape.types.get(component));
            } else if (keyField != null) {
                key.put(keyField, read(json, json.currentToken().isNumeric() ? int.class : String.class));
            } else {
                json.skipChildren();
            }
        }
        return shape.make(values);
    }

    private static Object read(JsonParser json, Type type) throws IOException {
        if (type == double.class || type == Double.class) {
            return json.getDoubleValue();
        } else if (type == long.class || type == Long.class) {
            return json.getLongValue();
        } else if (type == int.class || type == Integer.class) {
            return json.getIntValue();
        } else if (type == boolean.class || type == Boolean.class) {
            return json.getBooleanValue();
        } else if (type instanceof ParameterizedType list) {
            return readList(json, list.getActualTypeArguments()[0]);
        }
        Class<?> plain = (Class<?>) type;
        if (Record.class.isAssignableFrom(plain)) {
            return readRecord(json, plain);
        }
        expect(json, JsonToken.VALUE_STRING);
        if (plain.isEnum()) {
            return constant(json, plain);
        }
        return plain == Instant.class ? Instant.parse(json.getText()) : json.getText();
    }

    private static List<Object> readList(JsonParser json, Type itemType) throws IOException {
        expect(json, JsonToken.START_ARRAY);
        List<Object> items = new ArrayList<>();
        while (json.nextToken() != JsonToken.END_ARRAY) {
            items.add(read(json, itemType));
        }
        return items;
    }

    private static Object constant(JsonParser json, Class<?> type) throws IOException {
        for (Object constant : type.getEnumConstants()) {
            if (text(constant).equalsIgnoreCase(json.getText())) {
                return constant;
            }
        }
        throw new JsonParseException(json, "'" + Text.excerpt(json.getText()) + "' is no " + type.getSimpleName());
    }

    private static void expect(JsonParser json, JsonToken token) throws IOException {
        if (json.currentToken() != token) {
            throw new JsonParseException(json, "expected " + token + ", not " + json.currentToken());
        }
    }
}
