package dev.weir.internal.text;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The components of a record class, looked up once, under their names in JSON. */
final class RecordShape {
    private static final ClassValue<RecordShape> SHAPES = new ClassValue<>() {
        @Override
        protected RecordShape computeValue(Class<?> type) {
            try {
                return new RecordShape(type);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(e);
            }
        }
    };

    final List<String> names = new ArrayList<>();
    final List<Type> types = new ArrayList<>();
    /** Each component's value when it is not given. */
    final @Nullable Object[] absent;

    final boolean keyed;
    /** The constants that a {@link Records.Keyed} record's map can hold. */
    final Map<String, Object> keyFields = new HashMap<>();

    private final List<Field> fields = new ArrayList<>();
    private final Constructor<?> constructor;

    private RecordShape(Class<?> record) throws ReflectiveOperationException {
        RecordComponent[] components = record.getRecordComponents();
        Class<?>[] parameters = new Class<?>[components.length];
        absent = new Object[components.length];
        for (int i = 0; i < components.length; i++) {
            Field field = record.getDeclaredField(components[i].getName());
            field.setAccessible(true);
            fields.add(field);
            names.add(snakeCase(field.getName()));
            types.add(field.getGenericType());
            parameters[i] = field.getType();
            absent[i] = Array.get(Array.newInstance(field.getType(), 1), 0);
        }
        constructor = record.getDeclaredConstructor(parameters);
        constructor.setAccessible(true);
        keyed = Records.Keyed.class.isAssignableFrom(record);
        if (keyed) {
            Class<?> keys = (Class<?>) ((ParameterizedType) types.get(0)).getActualTypeArguments()[0];
            for (Object constant : keys.getEnumConstants()) {
                keyFields.put(((Enum<?>) constant).name().toLowerCase(Locale.ROOT), constant);
            }
        }
    }

    static RecordShape of(Class<?> record) {
        return SHAPES.get(record);
    }

    private static String snakeCase(String name) {
        StringBuilder snake = new StringBuilder();
        for (int i = 0; i < name.length(); i++) {
            snake.append(Character.isUpperCase(name.charAt(i)) ? "_" : "").append(name.charAt(i));
        }
        return snake.toString().toLowerCase(Locale.ROOT);
    }

    @Nullable
    Object get(Record record, int component) {
        try {
            return fields.get(component).get(record);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    /** @throws IllegalArgumentException if the record refuses the values */
    Object make(@Nullable Object[] values) {
        try {
            return constructor.newInstance(values);
        } catch (InvocationTargetException e) {
            throw new IllegalArgumentException(e.getTargetException().getMessage(), e);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }
}
