package dev.weir.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import dev.weir.Estimate;
import java.io.IOException;
import java.io.OutputStream;

/** Weir's JSON conventions, on Jackson's streaming writer, which starts far faster than its object mapper. */
public final class Json {
    /** Writes the fields of one object. */
    public interface Fields<T> {
        void write(T source) throws IOException;
    }

    static final JsonFactory FACTORY = new JsonFactory().disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);

    private Json() {}

    public static void writeObject(OutputStream out, Fields<JsonGenerator> fields) throws IOException {
        JsonGenerator json = startObject(out);
        fields.write(json);
        endObject(json);
    }

    public static JsonGenerator startObject(OutputStream out) throws IOException {
        Separators separators = Separators.createDefaultInstance()
                .withObjectFieldValueSpacing(Separators.Spacing.AFTER)
                .withObjectEmptySeparator("")
                .withArrayEmptySeparator("");
        JsonGenerator json = FACTORY.createGenerator(out);
        json.setPrettyPrinter(new DefaultPrettyPrinter(separators).withArrayIndenter(new DefaultIndenter("  ", "\n")));
        json.writeStartObject();
        return json;
    }

    public static void endObject(JsonGenerator json) throws IOException {
        json.writeEndObject();
        json.writeRaw('\n');
        json.close();
    }

    public static <T> void objects(JsonGenerator json, String name, Iterable<T> items, Fields<T> fields)
            throws IOException {
        json.writeArrayFieldStart(name);
        for (T item : items) {
            json.writeStartObject();
            fields.write(item);
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    public static void strings(JsonGenerator json, String name, Iterable<String> items) throws IOException {
        json.writeArrayFieldStart(name);
        for (String item : items) {
            json.writeString(item);
        }
        json.writeEndArray();
    }

    public static void estimate(JsonGenerator json, String name, Estimate value) throws IOException {
        json.writeObjectFieldStart(name);
        number(json, "estimate", value.estimate());
        number(json, "low", value.low());
        number(json, "high", value.high());
        json.writeEndObject();
    }

    /** A whole number is written as one, and a number that is not finite as null. */
    public static void number(JsonGenerator json, String name, double value) throws IOException {
        json.writeFieldName(name);
        number(json, value);
    }

    public static void number(JsonGenerator json, double value) throws IOException {
        if (!Double.isFinite(value)) {
            json.writeNull();
        } else if (value == Math.rint(value) && Math.abs(value) < 0x1p63) {
            json.writeNumber((long) value);
        } else {
            json.writeNumber(value);
        }
    }
}
