package dev.weir.internal.query;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Text;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** Turns the value of a filter into SQL. It gets there only as numbers or as hex digits. */
final class Conditions {
    private static final int LAST_PORT = 65_535;
    private static final long LAST_UNSIGNED = 0xFFFFFFFFL;

    /** What a backslash can stand before, to take its meaning away. */
    private static final String SPECIAL = ",*\\ ";

    private Conditions() {}

    /** Cuts a list at its commas, and drops the space around each value. Backslashes stay. */
    static List<String> split(String list) {
        List<String> values = new ArrayList<>();
        int from = 0;
        int kept = 0;
        for (int at = 0; at <= list.length(); at++) {
            if (at == list.length() || list.charAt(at) == ',') {
                values.add(list.substring(from, kept).stripLeading());
                from = at + 1;
                kept = from;
            } else if (!Character.isWhitespace(list.charAt(at))) {
                at += escapes(list, at) ? 1 : 0;
                kept = at + 1;
            }
        }
        return values;
    }

    private static boolean escapes(String text, int at) {
        return text.charAt(at) == '\\' && at + 1 < text.length() && SPECIAL.indexOf(text.charAt(at + 1)) >= 0;
    }

    static String of(FlowField field, String value, Sender sender) {
        if (field == FlowField.PROTOCOL) {
            return "protocol = " + Names.protocolNumber(value);
        }
        return switch (field.type()) {
            case ADDRESS -> prefix(field, value, sender);
            case TEXT ->
                Fields.isAddressText(field)
                        ? textPrefix(value, field.label())
                        : text(field, value, sender.column(field));
            default -> range(field, value, sender.column(field));
        };
    }

    /** Compares some SQL with a value of the kind that a field has. */
    static String text(FlowField field, String value, String column) {
        if (value.isEmpty()) {
            throw new IllegalArgumentException("a value for " + field.label() + " is empty");
        }
        boolean isSuffix = value.startsWith("*.") && Fields.isString(field);
        StringBuilder plain = new StringBuilder();
        for (int at = isSuffix ? 1 : 0; at < value.length(); at++) {
            at += escapes(value, at) ? 1 : 0;
            plain.append(value.charAt(at));
        }
        byte[] bytes = asStored(field, plain.toString()).getBytes(StandardCharsets.UTF_8);
        String literal = "decode(from_hex('" + HexFormat.of().formatHex(bytes) + "'))";
        return isSuffix ? "ends_with(" + column + ", " + literal + ")" : column + " = " + literal;
    }

    private static String asStored(FlowField field, String value) {
        String lower = value.toLowerCase(Locale.ROOT);
        if (Fields.isMac(field)) {
            require(lower.matches("[0-9a-f]{2}([:-][0-9a-f]{2}){5}"), value, "a MAC address such as 02:00:5e:10:00:01");
            return lower.replace('-', ':');
        } else if (Fields.isCoded(field)) {
            return word(value, field.words());
        }
        return switch (field) {
            case SERVER_NAME, DNS_NAME -> value.chars().allMatch(letter -> letter < 128) ? lower : value;
            case SRC_COUNTRY, DST_COUNTRY -> {
                require(value.length() == 2, value, "a country's two letters, such as NZ");
                yield value.toUpperCase(Locale.ROOT);
            }
            default -> value;
        };
    }

    static String word(String value, List<String> words) {
        String lower = value.toLowerCase(Locale.ROOT);
        require(words.contains(lower), value, "one of " + String.join(", ", words));
        return lower;
    }

    private static void require(boolean holds, String value, String what) {
        if (!holds) {
            throw new IllegalArgumentException("'" + Text.excerpt(value) + "' is not " + what);
        }
    }

    /** How many of an address's bits a prefix leaves open. */
    private static int freeBits(String value, IpAddress address) {
        String[] parts = value.split("/", 2);
        int bits = address.ipv6() ? 128 : 32;
        if (parts.length > 1 && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > bits)) {
            throw new IllegalArgumentException("'" + value + "' needs a prefix length from 0 to " + bits);
        }
        return parts.length > 1 ? bits - Integer.parseInt(parts[1]) : 0;
    }

    /** Such a column has each address in its one standard spelling. For a prefix, that is read back. */
    private static String textPrefix(String value, String column) {
        IpAddress address = IpAddress.parse(value.split("/", 2)[0]);
        int free = freeBits(value, address);
        if (free == 0) {
            return column + " = '" + address + "'";
        }
        if (!address.ipv6()) {
            StringJoiner number = new StringJoiner(" + ", "(", ")");
            for (int part = 1; part <= 4; part++) {
                number.add("TRY_CAST(split_part(" + column + ", '.', " + part + ") AS BIGINT) * "
                        + (1 << (32 - 8 * part)));
            }
            return column + " NOT LIKE '%:%'" + half(number.toString(), address.low(), free);
        }
        String head = hexDigits("split_part(" + column + ", '::', 1)");
        String tail = hexDigits("split_part(" + column + ", '::', 2)");
        long freeHigh = free <= Long.SIZE ? 0 : -1L >>> (2 * Long.SIZE - free);
        long freeLow = free >= Long.SIZE ? -1 : (1L << free) - 1;
        HexFormat hex = HexFormat.of();
        return column + " LIKE '%:%' AND rpad(" + head + ", (32 - length(" + tail + "))::INTEGER, '0') || " + tail
                + " BETWEEN '"
                + hex.toHexDigits(address.high() & ~freeHigh) + hex.toHexDigits(address.low() & ~freeLow) + "' AND '"
                + hex.toHexDigits(address.high() | freeHigh) + hex.toHexDigits(address.low() | freeLow) + "'";
    }

    /** Some groups of an IPv6 address, as four digits each. */
    private static String hexDigits(String groups) {
        return "regexp_replace(regexp_replace(" + groups
                + ", '(\\w+):?', '000\\1:', 'g'), '\\w*(\\w{4}):', '\\1', 'g')";
    }

    private static String prefix(FlowField field, String value, Sender sender) {
        IpAddress address = IpAddress.parse(value.split("/", 2)[0]);
        int free = freeBits(value, address);
        return "ip_version = " + (address.ipv6() ? 6 : 4)
                + (address.ipv6()
                        ? half(sender.column(Fields.high(field)), address.high(), Math.max(0, free - Long.SIZE))
                        : "")
                + half(sender.column(Fields.low(field)), address.low(), free);
    }

    /** Words that share their top bit, or more, form a range even as signed numbers. */
    private static String half(String column, long value, int freeBits) {
        if (freeBits >= Long.SIZE) {
            return "";
        }
        long free = (1L << freeBits) - 1;
        return " AND " + column + " BETWEEN " + (value & ~free) + " AND " + (value | free);
    }

    private static String range(FlowField field, String value, String column) {
        boolean isPort = FlowFilter.isPort(field);
        long most = isPort ? LAST_PORT : field.type() == FlowField.Type.LONG ? LAST_UNSIGNED : Integer.MAX_VALUE;
        boolean isAs = field == FlowField.SRC_AS || field == FlowField.DST_AS;
        String digits = isAs ? value.replaceAll("(?i)(^|-)AS", "$1") : value;
        if (digits.matches("\\d{1,10}(-\\d{1,10})?")) {
            String[] ends = digits.split("-", -1);
            long from = Long.parseLong(ends[0]);
            long to = Long.parseLong(ends[ends.length - 1]);
            if (from <= to && to <= most) {
                return column + (from == to ? " = " + to : " BETWEEN " + from + " AND " + to);
            }
        }
        throw new IllegalArgumentException("'" + value + "' is not a " + (isPort ? "port" : "number") + " from 0 to "
                + most + ", or a range such as 20-25");
    }
}
