package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.store.Tops;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/**
 * The key of a GROUP BY, which is also the first columns of its result. An address is grouped by its numbers, which
 * are quicker to read and to hash than its text.
 */
final class Grouping {
    private final List<FlowField> by;
    private final boolean anyProtocol;
    private final List<FlowField> columns = new ArrayList<>();

    /** @param anyProtocol whether protocols without ports stay in a list of ports, as the user has named them */
    Grouping(List<FlowField> by, boolean anyProtocol) {
        this.anyProtocol = anyProtocol;
        this.by = by;
        for (FlowField field : by) {
            List<FlowField> parts = field.type() == FlowField.Type.ADDRESS
                    ? List.of(FlowField.IP_VERSION, Fields.high(field), Fields.low(field))
                    : List.of(field);
            for (FlowField part : parts) {
                if (!columns.contains(part)) {
                    columns.add(part);
                }
            }
        }
    }

    int width() {
        return columns.size();
    }

    String sql() {
        StringJoiner sql = new StringJoiner(", ");
        for (FlowField column : columns) {
            sql.add(sql(column, Sender.CLIENT));
        }
        return sql.toString();
    }

    /** SQL for whether the two directions of a conversation fall into one group. */
    String isSameBothWays() {
        StringJoiner same = new StringJoiner(" AND ").setEmptyValue("true");
        for (FlowField column : columns) {
            String forward = sql(column, Sender.CLIENT);
            String reverse = sql(column, Sender.SERVER);
            if (!forward.equals(reverse)) {
                same.add("(" + forward + " IS NOT DISTINCT FROM " + reverse + ")");
            }
        }
        return same.toString();
    }

    /** ICMP has its type and code in dst_port, and nothing in src_port. */
    private String sql(FlowField column, Sender sender) {
        if (column != FlowField.PORT) {
            return sender.column(column);
        }
        String lower = "least(src_port, dst_port)";
        return anyProtocol
                ? "if(" + FlowFilter.HAS_PORTS + ", " + lower + ", " + sender.column(FlowField.DST_PORT) + ")"
                : lower;
    }

    Set<Detail> details() {
        return Dimensions.detailsOf(by);
    }

    /** What a flow needs in order to have such a key. */
    String condition() {
        boolean ofPorts = by.stream()
                        .anyMatch(field ->
                                FlowFilter.isPort(field) && field.detail().isEmpty())
                && !by.containsAll(Tops.FLOW);
        return ofPorts && !anyProtocol ? FlowFilter.HAS_PORTS : "true";
    }

    Map<FlowField, Object> key(ResultSet row) throws SQLException {
        Map<FlowField, Object> key = new EnumMap<>(FlowField.class);
        for (FlowField field : by) {
            boolean address = field.type() == FlowField.Type.ADDRESS;
            Object value = row.getObject(place(address ? Fields.low(field) : field));
            if (value != null) {
                key.put(field, address ? address(row, field, (Long) value) : value);
            }
        }
        return key;
    }

    private String address(ResultSet row, FlowField field, long low) throws SQLException {
        boolean ipv6 = row.getInt(place(FlowField.IP_VERSION)) == 6;
        return new IpAddress(ipv6, row.getLong(place(Fields.high(field))), low).toString();
    }

    private int place(FlowField column) {
        return columns.indexOf(column) + 1;
    }
}
