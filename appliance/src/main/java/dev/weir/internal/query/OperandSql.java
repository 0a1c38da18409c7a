package dev.weir.internal.query;

import dev.weir.export.CommunityId;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.Operand;
import java.util.StringJoiner;

/** SQL for the values of a flow, also for those that no column holds. */
final class OperandSql {
    static final String NANOS = "(epoch_ns(last_seen) - epoch_ns(first_seen))";

    private static final String IS_ICMP = "(protocol = 1 OR protocol = 58)";

    private OperandSql() {}

    static String of(Operand operand, Sender sender) {
        FlowField field = operand.field();
        if (field != null) {
            return field == FlowField.COMMUNITY_ID ? communityId() : sender.column(field);
        }
        String packets = sender.column(FlowField.PACKETS);
        String bytes = sender.column(FlowField.BYTES);
        return switch (operand.name()) {
            case "name" -> FlowFilter.BEST_NAME;
            case "sender" -> "if(" + sender.isKnown() + ", '" + sender.word() + "', NULL)";
            case "duration" -> NANOS;
            case "pps" -> quotient(packets + "::HUGEINT * 1000000000", NANOS);
            case "bps" -> quotient(bytes + "::HUGEINT * 8000000000", NANOS);
            case "bpp" -> quotient(bytes, packets);
            case "icmp_type" -> "if(" + IS_ICMP + ", " + sender.column(FlowField.DST_PORT) + " // 256, NULL)";
            case "icmp_code" -> "if(" + IS_ICMP + ", " + sender.column(FlowField.DST_PORT) + " % 256, NULL)";
            default -> throw new IllegalStateException(operand.name() + " has no SQL");
        };
    }

    /** Rounded down, and 0 for a division by 0, as in nfdump. */
    private static String quotient(String dividend, String divisor) {
        return "if(" + divisor + " > 0, " + dividend + " // " + divisor + ", 0)";
    }

    /** It is to SQL what {@link CommunityId} is to batches. Hex digits of one length sort as their numbers do. */
    private static String communityId() {
        String counterpart = "CASE protocol WHEN 1 THEN " + counterpart(8, 0, 13, 14, 15, 16, 10, 9, 17, 18)
                + " WHEN 58 THEN " + counterpart(128, 129, 130, 131, 133, 134, 135, 136, 139, 140, 144, 145) + " END";
        String sourcePort = port("dst_port // 256", "src_port");
        String destinationPort = port("coalesce(" + counterpart + ", dst_port % 256)", "dst_port");
        String source = address("src");
        String destination = address("dst");
        String protocol = " || " + hex("protocol", 2) + " || '00' || ";
        String swaps = "(NOT " + IS_ICMP + " OR " + counterpart + " IS NOT NULL) AND " + source + " || " + sourcePort
                + " > " + destination + " || " + destinationPort;
        return "('1:' || to_base64(from_hex(sha1(from_hex('0000' || if(" + swaps + ", "
                + destination + " || " + source + protocol + destinationPort + " || " + sourcePort + ", "
                + source + " || " + destination + protocol + sourcePort + " || " + destinationPort + "))))))";
    }

    private static String counterpart(int... pairs) {
        StringJoiner sql = new StringJoiner(" ", "CASE dst_port // 256 ", " END");
        for (int i = 0; i < pairs.length; i++) {
            sql.add("WHEN " + pairs[i] + " THEN " + pairs[i ^ 1]);
        }
        return sql.toString();
    }

    private static String port(String ofIcmp, String ofOthers) {
        return "CASE WHEN " + IS_ICMP + " THEN " + hex(ofIcmp, 4) + " WHEN protocol IN (6, 17, 132) THEN "
                + hex(ofOthers, 4) + " ELSE '' END";
    }

    private static String address(String end) {
        return "if(ip_version = 6, " + hex(end + "_high", 16) + " || " + hex(end + "_low", 16) + ", "
                + hex(end + "_low", 8) + ")";
    }

    private static String hex(String number, int digits) {
        return "lpad(hex(" + number + "), " + digits + ", '0')";
    }
}
