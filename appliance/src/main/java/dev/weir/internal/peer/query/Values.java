package dev.weir.internal.peer.query;

import dev.weir.FormatException;
import dev.weir.flow.FlowField;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.text.Records;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The cells of keys and records on the wire: a letter for the type, and then the value. */
final class Values {
    private Values() {}

    static void write(DataOutput out, @Nullable Object value) throws IOException {
        if (value == null) {
            out.writeByte('-');
        } else if (value instanceof Integer number) {
            out.writeByte('i');
            out.writeInt(number);
        } else if (value instanceof Long number) {
            out.writeByte('l');
            out.writeLong(number);
        } else if (value instanceof Double number) {
            out.writeByte('d');
            out.writeDouble(number);
        } else if (value instanceof Boolean truth) {
            out.writeByte('b');
            out.writeBoolean(truth);
        } else if (value instanceof Instant time) {
            out.writeByte('t');
            out.writeLong(time.getEpochSecond());
            out.writeInt(time.getNano());
        } else {
            out.writeByte('s');
            out.writeUTF(value.toString());
        }
    }

    static @Nullable Object read(DataInput in) throws IOException {
        return switch (in.readByte()) {
            case '-' -> null;
            case 'i' -> Integer.valueOf(in.readInt());
            case 'l' -> Long.valueOf(in.readLong());
            case 'd' -> Double.valueOf(in.readDouble());
            case 'b' -> Boolean.valueOf(in.readBoolean());
            case 't' -> Instant.ofEpochSecond(in.readLong(), in.readInt());
            case 's' -> in.readUTF();
            default -> throw new FormatException("a value is of no known type");
        };
    }

    static void writeKey(DataOutput out, List<FlowField> fields, Map<FlowField, Object> key) throws IOException {
        for (FlowField field : fields) {
            write(out, key.get(field));
        }
    }

    static Map<FlowField, Object> readKey(DataInput in, List<FlowField> fields) throws IOException {
        Map<FlowField, Object> key = new HashMap<>();
        for (FlowField field : fields) {
            Object value = read(in);
            if (value != null) {
                key.put(field, value);
            }
        }
        return Map.copyOf(key);
    }

    /** A record, after its length. */
    static void writeJson(DataOutput out, Record value) throws IOException {
        Body.writeBytes(out, Records.toJson(value));
    }

    static <T> T readJson(DataInputStream in, Class<T> type) throws IOException {
        byte[] json = Body.readBytes(in);
        return Records.fromJson(json, 0, json.length, type);
    }
}
