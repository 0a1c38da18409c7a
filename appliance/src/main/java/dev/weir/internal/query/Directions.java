package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.util.List;
import java.util.StringJoiner;

/**
 * The SELECTs that filter a table with conversations in it. A filter is tried on each direction, as it would be on the
 * two flows of a meter that does not pair them.
 *
 * @param table SQL to put after FROM
 * @param columns those of the table
 */
record Directions(String table, List<FlowField> columns, FlowFilter filter) {
    /** The column of {@link #toSum} with a row's share of the first residual packet. */
    static final String FIRST_PACKETS = "first_packets";

    private String matches(Sender sender) {
        return sender.spoke() + " AND " + filter.sql(sender);
    }

    /** The records as they are stored, if either direction matches. */
    String records() {
        return "SELECT * FROM " + table + " WHERE (" + matches(Sender.CLIENT) + ") OR (" + matches(Sender.SERVER) + ")";
    }

    /** A row for each direction that matches, with its sender as the source. */
    String each() {
        StringJoiner both = new StringJoiner(" UNION ALL ");
        for (Sender sender : Sender.values()) {
            StringJoiner select = new StringJoiner(", ");
            for (FlowField field : columns) {
                select.add(sender.column(field) + " AS " + field.label());
            }
            select.add("if(" + sender.isKnown() + ", '" + sender.word() + "', NULL) AS sender");
            both.add("SELECT " + select + " FROM " + table + " WHERE " + matches(sender));
        }
        return both.toString();
    }

    /**
     * Rows to add up as if they were one-way flows. Two directions that match and fall into one group make one row,
     * as they are one flow and were sampled together.
     */
    String toSum(Grouping grouping) {
        String together = "coalesce(" + matches(Sender.CLIENT) + " AND " + matches(Sender.SERVER) + " AND "
                + grouping.isSameBothWays() + ", false)";
        String from = " FROM (SELECT *, " + together + " AS together FROM " + table + ") WHERE ";
        return "SELECT " + sums(Sender.CLIENT) + from + matches(Sender.CLIENT) + " UNION ALL SELECT "
                + sums(Sender.SERVER) + from + matches(Sender.SERVER) + " AND NOT together";
    }

    private String sums(Sender sender) {
        StringJoiner select = new StringJoiner(", ");
        for (FlowField field : columns) {
            String own = sender.column(field);
            String value =
                    switch (field) {
                        case PACKETS, BYTES, ESTIMATED_PACKETS, ESTIMATED_BYTES ->
                            ofRow(sender, own + " + " + sender.other().column(field), own);
                        case FIRST_PACKET_BYTES -> ofRow(sender, own, sender.firstBytes());
                        case ESTIMATED_FLOWS -> ofRow(sender, own, estimatedFlows(sender));
                        default -> own;
                    };
            select.add(value + " AS " + field.label());
        }
        return select.add(ofRow(sender, "1", sender.firstPackets()) + " AS " + FIRST_PACKETS)
                .toString();
    }

    private static String ofRow(Sender sender, String ofBoth, String ofOne) {
        return sender == Sender.CLIENT ? "if(together, " + ofBoth + ", " + ofOne + ")" : ofOne;
    }

    /**
     * A direction is counted by its last packet. That was surely seen if it came after the conversation's first
     * residual packet, and stands for 1 / q of its kind if it is that packet.
     */
    private String estimatedFlows(Sender sender) {
        String kept = columns.contains(FlowField.RECORD_PROBABILITY) ? "coalesce(record_probability, 1)" : "1";
        String first = sender.firstPackets() + " / sampling_probability";
        String later =
                "least(1, round(" + sender.column(FlowField.ESTIMATED_PACKETS) + " * " + kept + " - " + first + ", 6))";
        return "if(sampling_probability = 1 OR reverse_packets IS NULL, estimated_flows, (" + later + " + (1 - " + later
                + ") * " + first + ") / " + kept + ")";
    }
}
