package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.util.Locale;
import java.util.StringJoiner;

/**
 * An end of a conversation, and how a stored record reads as the one-way flow that this end sent. It is to SQL what
 * {@link dev.weir.flow.BothEnds} is to batches. A record of one direction has only what {@link #CLIENT} reads.
 */
enum Sender {
    CLIENT,
    SERVER;

    /** A ping and its answer differ in their type, and ICMP's other messages are the same both ways. */
    private static final String ANSWERING_PORT = "CASE WHEN " + FlowFilter.HAS_PORTS + " THEN src_port"
            + " WHEN protocol = 1 AND dst_port IN (0, 2048) THEN xor(dst_port, 2048)"
            + " WHEN protocol = 58 AND dst_port IN (32768, 33024) THEN xor(dst_port, 256) ELSE dst_port END";

    String word() {
        return name().toLowerCase(Locale.ROOT);
    }

    Sender other() {
        return this == CLIENT ? SERVER : CLIENT;
    }

    /** Whether this end sent anything. A collected flow is no conversation, and need not have a packet. */
    String spoke() {
        return this == CLIENT ? "(packets > 0 OR reverse_packets IS NULL)" : "reverse_packets > 0";
    }

    /** SQL for a field's value. */
    String column(FlowField field) {
        if (this == CLIENT) {
            return field.label();
        }
        return switch (field) {
            case SRC_PORT -> "if(" + FlowFilter.HAS_PORTS + ", dst_port, src_port)";
            case DST_PORT -> ANSWERING_PORT;
            case DIRECTION -> exchanged(field, "ingress", "egress");
            case LOCALITY -> exchanged(field, "in", "out");
            case FIRST_REVERSE_PACKETS -> "(1 - first_reverse_packets)";
            case FIRST_REVERSE_BYTES -> "greatest(0, first_packet_bytes - first_reverse_bytes)";
            case PACKETS, BYTES, TCP_FLAGS -> "reverse_" + field.label();
            case ESTIMATED_PACKETS, ESTIMATED_BYTES -> field.label().replace("_", "_reverse_");
            default -> opposite(field.label());
        };
    }

    private static String opposite(String label) {
        if (label.startsWith("src_") || label.startsWith("dst_")) {
            return (label.startsWith("src_") ? "dst" : "src") + label.substring("src".length());
        }
        return label.replace("reverse_", "");
    }

    private static String exchanged(FlowField field, String one, String other) {
        StringJoiner sql = new StringJoiner(" ", "CASE " + field.label() + " ", " ELSE " + field.label() + " END");
        sql.add("WHEN '" + one + "' THEN '" + other + "'");
        return sql.add("WHEN '" + other + "' THEN '" + one + "'").toString();
    }

    /** This end's share of the first residual packet. */
    String firstPackets() {
        return this == CLIENT ? "(1 - coalesce(first_reverse_packets, 0))" : "first_reverse_packets";
    }

    /** This end's part of that packet's size. */
    String firstBytes() {
        return this == CLIENT
                ? "greatest(0, first_packet_bytes - coalesce(first_reverse_bytes, 0))"
                : "first_reverse_bytes";
    }

    /** Whether a record is known to have this end as a sender. */
    String isKnown() {
        return this == CLIENT ? "reverse_packets IS NOT NULL" : "true";
    }
}
