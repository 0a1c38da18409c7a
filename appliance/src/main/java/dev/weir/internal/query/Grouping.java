package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.Operand;
import dev.weir.internal.store.Tops;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The key of a GROUP BY, which is also the first columns of its result. An address is grouped by its numbers, which
 * are quicker to read and to hash than its text.
 */
final class Grouping {
    private final GroupBy by;
    private final boolean anyProtocol;
    private final List<String> ofClient = new ArrayList<>();
    private final List<String> ofServer = new ArrayList<>();

    /** For each column of {@link #by}, where its parts are in the result. */
    private final List<int[]> places = new ArrayList<>();

    Grouping(List<FlowField> by, boolean anyProtocol) {
        this(GroupBy.of(by), anyProtocol);
    }

    /**
     * It leaves time to {@link TimeRows}.
     *
     * @param anyProtocol whether protocols without ports stay in a list of ports, as the user has named them
     */
    Grouping(GroupBy by, boolean anyProtocol) {
        this.anyProtocol = anyProtocol;
        this.by = by.hasTime() ? by.withoutTime() : by;
        for (GroupBy.Column column : this.by.columns()) {
            List<String> forward = parts(column, Sender.CLIENT);
            List<String> reverse = parts(column, Sender.SERVER);
            int[] own = new int[forward.size()];
            for (int i = 0; i < own.length; i++) {
                if (!ofClient.contains(forward.get(i))) {
                    ofClient.add(forward.get(i));
                    ofServer.add(reverse.get(i));
                }
                own[i] = ofClient.indexOf(forward.get(i)) + 1;
            }
            places.add(own);
        }
    }

    private List<String> parts(GroupBy.Column column, Sender sender) {
        FlowField field = column.field();
        if (column.isAddress()) {
            AddressSql whole = AddressSql.of(field, sender);
            AddressSql address = column.isPrefix() ? whole.masked(column.ipv4Length(), column.ipv6Length()) : whole;
            return List.of(address.version(), address.high(), address.low());
        } else if (field == FlowField.PORT) {
            return List.of(lowerPort(sender));
        }
        String value = OperandSql.of(column.is(GroupBy.NAME) ? Operand.NAME : Operand.of(field), sender);
        return List.of(field.type() == FlowField.Type.TIME ? "epoch_ns(" + value + ")" : value);
    }

    /** ICMP has its type and code in dst_port, and nothing in src_port. */
    private String lowerPort(Sender sender) {
        String lower = "least(src_port, dst_port)";
        return anyProtocol
                ? "if(" + FlowFilter.HAS_PORTS + ", " + lower + ", " + sender.column(FlowField.DST_PORT) + ")"
                : lower;
    }

    int width() {
        return ofClient.size();
    }

    String sql() {
        return String.join(", ", ofClient);
    }

    /** SQL for whether the two directions of a conversation fall into one group. */
    String isSameBothWays() {
        StringJoiner same = new StringJoiner(" AND ").setEmptyValue("true");
        for (int i = 0; i < ofClient.size(); i++) {
            if (!ofClient.get(i).equals(ofServer.get(i))) {
                same.add("(" + ofClient.get(i) + " IS NOT DISTINCT FROM " + ofServer.get(i) + ")");
            }
        }
        // Directions that are added up no longer have the counters of either.
        for (FlowField field : by.fields()) {
            if (field.merge() == FlowField.Merge.SUM || field == FlowField.FIRST_PACKET_BYTES) {
                return "false";
            }
        }
        return same.toString();
    }

    Set<Detail> details() {
        return Dimensions.detailsOf(by.fields());
    }

    /** What a flow needs in order to have such a key. */
    String condition() {
        List<FlowField> fields = by.fields();
        boolean ofPorts = fields.stream()
                        .anyMatch(field ->
                                FlowFilter.isPort(field) && field.detail().isEmpty())
                && !fields.containsAll(Tops.FLOW);
        return ofPorts && !anyProtocol ? FlowFilter.HAS_PORTS : "true";
    }

    /** A further condition, or none, that the flows with one of some keys meet, and few others. */
    String andMayBeAmong(Set<Map<FlowField, Object>> keys) {
        StringBuilder sql = new StringBuilder();
        for (int i = 0; i < places.size() && !keys.isEmpty(); i++) {
            GroupBy.Column column = by.columns().get(i);
            if (column.field().type() != FlowField.Type.DOUBLE) {
                Set<String> values = new TreeSet<>();
                for (Map<FlowField, Object> key : keys) {
                    values.add(literal(column, key.get(column.field())));
                }
                int[] at = places.get(i);
                String part = "(" + ofClient.get(at[at.length - 1] - 1) + ")";
                sql.append(" AND (" + part + " IN (" + String.join(", ", values) + ")")
                        .append(values.contains("NULL") ? " OR " + part + " IS NULL)" : ")");
            }
        }
        return sql.toString();
    }

    /** As in a filter, a value gets into SQL only as a number or as hex digits. An address goes by its low half. */
    private static String literal(GroupBy.Column column, @Nullable Object value) {
        if (value instanceof String text) {
            return column.isAddress() ? Long.toString(GroupBy.address(text).low()) : Conditions.text(text);
        } else if (value instanceof Instant time) {
            return Long.toString(time.getEpochSecond() * 1_000_000_000 + time.getNano());
        }
        return value instanceof Number number
                ? Long.toString(number.longValue())
                : String.valueOf((Boolean) value).toUpperCase(Locale.ROOT);
    }

    Map<FlowField, Object> key(ResultSet row) throws SQLException {
        Map<FlowField, Object> key = new EnumMap<>(FlowField.class);
        for (int i = 0; i < places.size(); i++) {
            GroupBy.Column column = by.columns().get(i);
            int[] at = places.get(i);
            Object value = row.getObject(at[at.length - 1]);
            if (value instanceof Long low && at.length > 1) {
                boolean ipv6 = row.getInt(at[0]) == 6;
                String length = column.isPrefix() ? "/" + (ipv6 ? column.ipv6Length() : column.ipv4Length()) : "";
                key.put(column.field(), new IpAddress(ipv6, row.getLong(at[1]), low) + length);
            } else if (value instanceof Long nanos && column.field().type() == FlowField.Type.TIME) {
                key.put(column.field(), Instant.ofEpochSecond(0, nanos));
            } else if (value != null) {
                key.put(column.field(), value);
            }
        }
        return key;
    }
}
