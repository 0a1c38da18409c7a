package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertCounts;
import dev.weir.internal.service.Status;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** What {@code /metrics} gives when every part of a status is present. */
public final class SampleMetrics {
    private static final Map<Type, Object> PLAIN = Map.of(
            int.class,
            1,
            long.class,
            1L,
            double.class,
            1.0,
            boolean.class,
            true,
            Integer.class,
            1,
            Long.class,
            1L,
            Double.class,
            1.0,
            String.class,
            "config",
            Instant.class,
            Instant.EPOCH);

    private SampleMetrics() {}

    public static String ofService() throws Exception {
        return new String(
                Metrics.of((Status) filled(Status.class), (AlertCounts) filled(AlertCounts.class)),
                StandardCharsets.UTF_8);
    }

    /** It has one fault, in the part {@code config}. */
    public static String ofCollector() throws Exception {
        return new String(
                Metrics.of((FleetBackend.FleetStatus) filled(FleetBackend.FleetStatus.class)), StandardCharsets.UTF_8);
    }

    private static Object filled(Type type) throws ReflectiveOperationException {
        if (type instanceof ParameterizedType generic) {
            Type[] of = generic.getActualTypeArguments();
            return of.length == 1 ? List.of(filled(of[0])) : Map.of(filled(of[0]), filled(of[1]));
        }
        Class<?> kind = (Class<?>) type;
        if (!kind.isRecord()) {
            return kind.isEnum() ? kind.getEnumConstants()[0] : PLAIN.get(kind);
        }
        RecordComponent[] parts = kind.getRecordComponents();
        Class<?>[] types = new Class<?>[parts.length];
        Object[] values = new Object[parts.length];
        for (int i = 0; i < parts.length; i++) {
            types[i] = parts[i].getType();
            values[i] = filled(parts[i].getGenericType());
        }
        Constructor<?> canonical = kind.getDeclaredConstructor(types);
        canonical.setAccessible(true);
        return canonical.newInstance(values);
    }
}
