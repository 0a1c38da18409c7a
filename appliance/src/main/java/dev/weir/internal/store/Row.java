package dev.weir.internal.store;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.text.Records;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The sums over the flows that share the values of some fields.
 *
 * @param key those values, as text, integers or longs. A field is left out for the flows that do not have it
 * @param probe the member of a fleet whose flows they are; null unless the rows are split by probe
 */
public record Row(
        Map<FlowField, Object> key,
        Estimate flows,
        Estimate packets,
        Estimate bytes,
        @Nullable String probe) implements Records.Keyed {
    public Row(Map<FlowField, Object> key, Estimate flows, Estimate packets, Estimate bytes) {
        this(key, flows, packets, bytes, null);
    }

    public Row {
        Map<FlowField, Object> inOrder = new EnumMap<>(FlowField.class);
        for (Map.Entry<FlowField, Object> entry : key.entrySet()) {
            FlowField.Type type = entry.getKey().type();
            if ((type == FlowField.Type.INT) != (entry.getValue() instanceof Integer)
                    || (type == FlowField.Type.LONG) != (entry.getValue() instanceof Long)) {
                throw new IllegalArgumentException(entry.getKey().label() + " has a value of the wrong type");
            }
            inOrder.put(entry.getKey(), entry.getValue());
        }
        key = Collections.unmodifiableMap(inOrder);
    }
}
