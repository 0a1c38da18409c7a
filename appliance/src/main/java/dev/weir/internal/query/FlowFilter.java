package dev.weir.internal.query;

import dev.weir.capture.IpAddress;
import dev.weir.internal.text.Names;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Conditions that a flow must all meet. Users' values are parsed to numbers, and only those reach the SQL. */
public final class FlowFilter {
    /** The names that {@link #and} takes. "ip" and "port" match either end. */
    public static final List<String> NAMES =
            List.of("ip", "src_ip", "dst_ip", "port", "src_port", "dst_port", "protocol");

    public static final FlowFilter ALL = new FlowFilter(List.of());

    /** DuckDB turns a list this long after IN into a join, which is slower. */
    static final String HAS_PORTS =
            "(protocol = 6 OR protocol = 17 OR protocol = 33 OR protocol = 132 OR protocol = 136)";

    private static final int MAX_CONDITIONS = 32;
    private static final Pattern PORTS = Pattern.compile("(\\d{1,5})(?:-(\\d{1,5}))?");

    private final List<String> conditions;

    private FlowFilter(List<String> conditions) {
        this.conditions = conditions;
    }

    /** Adds a condition, which any of some values meets, separated by commas. */
    public FlowFilter and(String name, String values) {
        String[] choices = values.split(",", -1);
        if (conditions.size() == MAX_CONDITIONS || choices.length > MAX_CONDITIONS) {
            throw new IllegalArgumentException("at most " + MAX_CONDITIONS + " filters, each of as many values");
        }
        String condition = Stream.of(choices)
                .map(value -> condition(name, value.strip()))
                .collect(Collectors.joining(" OR ", "(", ")"));
        return new FlowFilter(
                Stream.concat(conditions.stream(), Stream.of(condition)).toList());
    }

    private static String condition(String name, String value) {
        return switch (name) {
            case "ip" -> prefix("src", value) + " OR " + prefix("dst", value);
            case "src_ip" -> prefix("src", value);
            case "dst_ip" -> prefix("dst", value);
            // ICMP keeps its type and code in dst_port, which "either port" should not find.
            case "port" -> HAS_PORTS + " AND (" + ports("src_port", value) + " OR " + ports("dst_port", value) + ")";
            case "src_port" -> ports("src_port", value);
            case "dst_port" -> ports("dst_port", value);
            case "protocol" -> "protocol = " + Names.protocolNumber(value);
            default -> throw new IllegalArgumentException("'" + name + "' is not one of " + NAMES);
        };
    }

    private static String prefix(String end, String value) {
        String[] parts = value.split("/", 2);
        IpAddress address = IpAddress.parse(parts[0]);
        int bits = address.ipv6() ? 128 : 32;
        if (parts.length > 1 && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > bits)) {
            throw new IllegalArgumentException("'" + value + "' needs a prefix length from 0 to " + bits);
        }
        int free = parts.length > 1 ? bits - Integer.parseInt(parts[1]) : 0;
        return "ip_version = " + (address.ipv6() ? 6 : 4)
                + (address.ipv6() ? word(end + "_high", address.high(), Math.max(0, free - Long.SIZE)) : "")
                + word(end + "_low", address.low(), free);
    }

    /** Words that share their top bit, or more, form a range even as signed numbers. */
    private static String word(String column, long value, int freeBits) {
        if (freeBits >= Long.SIZE) {
            return "";
        }
        long free = (1L << freeBits) - 1;
        return " AND " + column + " BETWEEN " + (value & ~free) + " AND " + (value | free);
    }

    private static String ports(String column, String value) {
        Matcher range = PORTS.matcher(value);
        if (range.matches()) {
            int from = Integer.parseInt(range.group(1));
            int to = range.group(2) == null ? from : Integer.parseInt(range.group(2));
            if (from <= to && to <= 65_535) {
                return column + " BETWEEN " + from + " AND " + to;
            }
        }
        throw new IllegalArgumentException("'" + value + "' is not a port from 0 to 65535, or a range such as 20-25");
    }

    public boolean takesAll() {
        return conditions.isEmpty();
    }

    String sql() {
        return takesAll() ? "true" : String.join(" AND ", conditions);
    }
}
