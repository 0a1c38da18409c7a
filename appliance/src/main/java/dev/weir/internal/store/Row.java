package dev.weir.internal.store;

import dev.weir.Estimate;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The sums over the flows that share some key fields. The other fields are null. */
public record Row(
        @Nullable String srcIp,
        @Nullable String dstIp,
        @Nullable Integer protocol,
        @Nullable Integer srcPort,
        @Nullable Integer dstPort,
        @Nullable Integer port,
        Estimate flows,
        Estimate packets,
        Estimate bytes) {
    public static Row of(Map<Field, Object> key, Estimate flows, Estimate packets, Estimate bytes) {
        return new Row(
                (String) key.get(Field.SRC_IP),
                (String) key.get(Field.DST_IP),
                (Integer) key.get(Field.PROTOCOL),
                (Integer) key.get(Field.SRC_PORT),
                (Integer) key.get(Field.DST_PORT),
                (Integer) key.get(Field.PORT),
                flows,
                packets,
                bytes);
    }

    /** The fields that are set. */
    public Map<Field, Object> key() {
        Map<Field, Object> key = new EnumMap<>(Field.class);
        key.put(Field.SRC_IP, srcIp);
        key.put(Field.DST_IP, dstIp);
        key.put(Field.PROTOCOL, protocol);
        key.put(Field.SRC_PORT, srcPort);
        key.put(Field.DST_PORT, dstPort);
        key.put(Field.PORT, port);
        key.values().removeIf(Objects::isNull);
        return key;
    }
}
