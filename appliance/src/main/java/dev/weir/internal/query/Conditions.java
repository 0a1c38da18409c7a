package dev.weir.internal.query;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.Operand;
import dev.weir.internal.query.filter.Term;
import dev.weir.internal.query.filter.Value;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;

/**
 * Turns terms into SQL, which is true where they are, and else false or null. A value gets there only as a number or as
 * hex digits. Columns are compared as they stand, so that DuckDB can skip row groups by them.
 */
final class Conditions {
    /** From this many values on, IN stands for a chain of ORs, whose cost grows with its length. */
    private static final int LONG_LIST = 16;

    private Conditions() {}

    static String of(Term term, Sender sender) {
        return of(term, sender, false);
    }

    /** ICMP keeps its type and code in dst_port, where only someone who names protocols should find them. */
    private static String of(Term term, Sender sender, boolean anyProtocol) {
        if (term instanceof Term.All all) {
            return joined(all.parts(), " AND ", sender, anyProtocol || namesProtocols(all));
        } else if (term instanceof Term.Any any) {
            return joined(any.parts(), " OR ", sender, anyProtocol);
        } else if (term instanceof Term.Not not) {
            return "(" + of(not.part(), sender, anyProtocol) + " IS NOT TRUE)";
        }
        Term.Match match = (Term.Match) term;
        return isOfPorts(match) && !anyProtocol
                ? "(" + match(match, sender) + " AND " + FlowFilter.HAS_PORTS + ")"
                : match(match, sender);
    }

    private static String joined(List<Term> parts, String joint, Sender sender, boolean anyProtocol) {
        boolean allOfPorts = !anyProtocol && !parts.isEmpty();
        for (Term part : parts) {
            allOfPorts &= part instanceof Term.Match match && isOfPorts(match);
        }
        StringJoiner sql = new StringJoiner(joint, "(", ")").setEmptyValue("true");
        for (Term part : parts) {
            sql.add(of(part, sender, anyProtocol || allOfPorts));
        }
        return allOfPorts ? "(" + sql + " AND " + FlowFilter.HAS_PORTS + ")" : sql.toString();
    }

    private static boolean isOfPorts(Term.Match match) {
        return match.operand().field() == FlowField.SRC_PORT || match.operand().field() == FlowField.DST_PORT;
    }

    /** Whether it is true only for protocols that it names. */
    static boolean namesProtocols(Term term) {
        if (term instanceof Term.All all) {
            for (Term part : all.parts()) {
                if (namesProtocols(part)) {
                    return true;
                }
            }
        } else if (term instanceof Term.Any any) {
            boolean each = true;
            for (Term part : any.parts()) {
                each &= namesProtocols(part);
            }
            return each;
        }
        return term instanceof Term.Match match && match.operand().reads().get(0) == FlowField.PROTOCOL;
    }

    private static String match(Term.Match match, Sender sender) {
        Operand operand = match.operand();
        String column = OperandSql.of(operand, sender);
        StringJoiner any = new StringJoiner(" OR ", "(", ")");
        List<String> points = new ArrayList<>();
        List<String> ipv4Hosts = new ArrayList<>();
        for (Value value : match.values()) {
            if (value instanceof Value.Whole range && range.low() == range.high()) {
                points.add(whole(operand, range.low()));
            } else if (value instanceof Value.Exact exact) {
                points.add(text(exact.text()));
            } else if (!(value instanceof Value.Prefix prefix)) {
                any.add(test(operand, column, value));
            } else if (prefix.freeBits() == 0 && operand.reads().get(0).type() == FlowField.Type.TEXT) {
                points.add(text(prefix.address().toString()));
            } else if (prefix.freeBits() == 0 && !prefix.address().ipv6()) {
                ipv4Hosts.add(Long.toString(prefix.address().low()));
            } else {
                any.add(within(AddressSql.of(operand.reads().get(0), sender), prefix));
            }
        }
        if (!points.isEmpty()) {
            any.add(among(column, points));
        }
        if (!ipv4Hosts.isEmpty()) {
            AddressSql address = AddressSql.of(operand.reads().get(0), sender);
            any.add(address.version() + " = 4 AND " + among(address.low(), ipv4Hosts));
        }
        return any.toString();
    }

    private static String among(String column, List<String> values) {
        boolean isWorkedOut = column.endsWith(")");
        return values.size() >= LONG_LIST || (isWorkedOut && values.size() > 1)
                ? "(" + column + " IN (" + String.join(", ", values) + "))"
                : "(" + column + " = " + String.join(" OR " + column + " = ", values) + ")";
    }

    private static String test(Operand operand, String column, Value value) {
        if (value instanceof Value.Whole range) {
            if (range.low() == Long.MIN_VALUE) {
                return column + " <= " + whole(operand, range.high());
            }
            return range.high() == Long.MAX_VALUE
                    ? column + " >= " + whole(operand, range.low())
                    : column + " BETWEEN " + whole(operand, range.low()) + " AND " + whole(operand, range.high());
        } else if (value instanceof Value.Real range) {
            return column + " BETWEEN '" + range.low() + "'::DOUBLE AND '" + range.high() + "'::DOUBLE";
        } else if (value instanceof Value.Bits bits) {
            return "(" + column + " & " + bits.mask() + ") = " + bits.mask();
        } else if (value instanceof Value.Suffix suffix) {
            return "ends_with(" + column + ", " + text(suffix.text()) + ")";
        }
        return "regexp_full_match(" + column + ", '" + regex(((Value.Glob) value).pattern()) + "')";
    }

    private static String whole(Operand operand, long number) {
        return operand.kind() == Operand.Kind.TIME ? "make_timestamp_ns(" + number + ")" : Long.toString(number);
    }

    static String text(String text) {
        return "decode(from_hex('" + HexFormat.of().formatHex(text.getBytes(StandardCharsets.UTF_8)) + "'))";
    }

    /** Unlike LIKE, DuckDB's regular expressions take linear time whatever the pattern. */
    private static String regex(String glob) {
        StringBuilder regex = new StringBuilder("(?is)");
        int[] letters = glob.codePoints().toArray();
        for (int at = 0; at < letters.length; at++) {
            if (letters[at] == '*' || letters[at] == '?') {
                regex.append(letters[at] == '*' ? ".*" : ".");
            } else {
                at += letters[at] == '\\' && at + 1 < letters.length ? 1 : 0;
                regex.append("\\x{").append(Integer.toHexString(letters[at])).append('}');
            }
        }
        return regex.toString();
    }

    private static String within(AddressSql column, Value.Prefix prefix) {
        IpAddress address = prefix.address();
        return column.version() + " = " + (address.ipv6() ? 6 : 4)
                + (address.ipv6() ? half(column.high(), address.high(), AddressSql.free(prefix.freeBits(), true)) : "")
                + half(column.low(), address.low(), AddressSql.free(prefix.freeBits(), false));
    }

    /** Words that share their top bit, or more, form a range even as signed numbers. */
    private static String half(String column, long value, long free) {
        return free == -1 ? "" : " AND " + column + " BETWEEN " + (value & ~free) + " AND " + (value | free);
    }
}
