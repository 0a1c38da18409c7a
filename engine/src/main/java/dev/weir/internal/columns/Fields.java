package dev.weir.internal.columns;

import dev.weir.Detail;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Lists of fields, and how the fields that are not numbers are made of those that are. */
public final class Fields {
    /** The columns of CSV and JSON Lines, unless others are asked for. */
    public static final List<FlowField> DEFAULT = usedUpTo(FlowField.Use.DEFAULT, Set.of());

    /** The same for Parquet, and the columns of the store. */
    public static final List<FlowField> STORED = usedUpTo(FlowField.Use.STORED, Set.of());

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

    /** {@link #DEFAULT} or {@link #STORED}, with the fields of some details after them. */
    public static List<FlowField> usedUpTo(FlowField.Use use, Set<Detail> details) {
        List<FlowField> fields = new ArrayList<>();
        for (FlowField field : FlowField.values()) {
            if (field.use(details).compareTo(use) <= 0) {
                fields.add(field);
            }
        }
        return List.copyOf(fields);
    }

    /** Whether a batch holds it as strings, and not as numbers. */
    public static boolean isString(FlowField field) {
        return field.type() == FlowField.Type.TEXT && field != FlowField.COMMUNITY_ID && !isCoded(field);
    }

    /** Whether it is a text that a batch holds as a number. */
    public static boolean isCoded(FlowField field) {
        return isMac(field) || !field.words().isEmpty();
    }

    /** Whether it is an address that a batch holds as a string. */
    public static boolean isAddressText(FlowField field) {
        return field == FlowField.EXPORTER
                || field == FlowField.NEXT_HOP
                || field == FlowField.NAT_SRC_IP
                || field == FlowField.NAT_DST_IP;
    }

    public static boolean isMac(FlowField field) {
        return field == FlowField.SRC_MAC || field == FlowField.DST_MAC;
    }

    /** Whether a flow can be without it. Its string is then null, or its number 0. */
    public static boolean canBeNone(FlowField field) {
        return switch (field) {
            case SRC_AS, DST_AS, HANDSHAKE_RTT_US -> true;
            case COMMUNITY_ID -> false;
            default -> field.type() == FlowField.Type.TEXT;
        };
    }

    public static Set<Detail> detailsOf(FlowBatch flows) {
        Set<Detail> details = EnumSet.noneOf(Detail.class);
        for (Detail detail : Detail.values()) {
            if (flows.has(detail)) {
                details.add(detail);
            }
        }
        return details;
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
            default -> isString(field) ? List.of() : List.of(field);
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
