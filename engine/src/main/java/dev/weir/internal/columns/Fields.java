package dev.weir.internal.columns;

import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Lists of fields, and how the fields that are not numbers are made of those that are. */
public final class Fields {
    /** The columns of CSV and JSON Lines, unless others are asked for. */
    public static final List<FlowField> DEFAULT = usedUpTo(FlowField.Use.DEFAULT);

    /** The same for Parquet, and the columns of the store. */
    public static final List<FlowField> STORED = usedUpTo(FlowField.Use.STORED);

    /** The numbers that make up a flow's key. */
    public static final List<FlowField> KEY = List.of(
            FlowField.IP_VERSION,
            FlowField.SRC_HIGH,
            FlowField.SRC_LOW,
            FlowField.DST_HIGH,
            FlowField.DST_LOW,
            FlowField.PROTOCOL,
            FlowField.SRC_PORT,
            FlowField.DST_PORT);

    private Fields() {}

    private static List<FlowField> usedUpTo(FlowField.Use use) {
        List<FlowField> fields = new ArrayList<>();
        for (FlowField field : FlowField.values()) {
            if (field.use().compareTo(use) <= 0) {
                fields.add(field);
            }
        }
        return List.copyOf(fields);
    }

    /** The top half of an address. */
    public static FlowField high(FlowField address) {
        return numbersOf(address).get(1);
    }

    /** The low half of an address. */
    public static FlowField low(FlowField address) {
        return numbersOf(address).get(2);
    }

    static List<FlowField> numbersOf(FlowField field) {
        return switch (field) {
            case SRC_IP -> List.of(FlowField.IP_VERSION, FlowField.SRC_HIGH, FlowField.SRC_LOW);
            case DST_IP -> List.of(FlowField.IP_VERSION, FlowField.DST_HIGH, FlowField.DST_LOW);
            case COMMUNITY_ID -> KEY;
            default -> List.of(field);
        };
    }

    /** A copy of a list that can be the columns of a file: it has a field, and none twice. */
    public static List<FlowField> checked(List<FlowField> fields) {
        if (fields.isEmpty()) {
            throw new IllegalArgumentException("at least one field is needed");
        }
        Set<FlowField> seen = EnumSet.noneOf(FlowField.class);
        for (FlowField field : fields) {
            if (!seen.add(field)) {
                throw new IllegalArgumentException("'" + field.label() + "' is named twice");
            }
        }
        return List.copyOf(fields);
    }
}
