package dev.weir.flow;

import dev.weir.internal.kernels.Layout;
import java.util.List;
import java.util.Locale;

/**
 * The fields of a flow. Every output, the store, the queries and the manual take their columns from this table, in
 * this order. Later releases add fields, so go by {@link #label()} and not by position.
 */
public enum FlowField {
    SRC_IP(Type.ADDRESS, Merge.KEY, Use.DEFAULT, 8, "The source address"),
    DST_IP(Type.ADDRESS, Merge.KEY, Use.DEFAULT, 12, "The destination address"),
    PROTOCOL(Layout.COLUMN_PROTOCOL, Type.INT, Merge.KEY, Use.DEFAULT, 4, "The IP protocol number"),
    SRC_PORT(Layout.COLUMN_SRC_PORT, Type.INT, Merge.KEY, Use.DEFAULT, 7, "The source port, or 0"),
    DST_PORT(
            Layout.COLUMN_DST_PORT,
            Type.INT,
            Merge.KEY,
            Use.DEFAULT,
            11,
            "The destination port; for ICMP, 256 * type + code"),
    PACKETS(
            Layout.COLUMN_PACKETS,
            Type.LONG,
            Merge.SUM,
            Use.DEFAULT,
            2,
            "The packets counted, from the one that admitted the flow"),
    BYTES(Layout.COLUMN_BYTES, Type.LONG, Merge.SUM, Use.DEFAULT, 1, "The sum of their IP lengths"),
    FIRST_SEEN(Layout.COLUMN_FIRST_SEEN, Type.TIME, Merge.MIN, Use.DEFAULT, 152, "The earliest counted packet"),
    LAST_SEEN(Layout.COLUMN_LAST_SEEN, Type.TIME, Merge.MAX, Use.DEFAULT, 153, "The latest counted packet"),
    TCP_FLAGS(Layout.COLUMN_TCP_FLAGS, Type.INT, Merge.OR, Use.DEFAULT, 6, "All 12 flag bits, ORed together"),
    SAMPLING_PROBABILITY(
            Layout.COLUMN_PROBABILITY, Type.DOUBLE, Merge.MIN, Use.DEFAULT, 311, "1 unless the flow was sampled"),
    ESTIMATED_PACKETS(
            Type.DOUBLE,
            Merge.SUM,
            Use.DEFAULT,
            0,
            "Sum this to count packets: it also stands for flows that were missed"),
    ESTIMATED_BYTES(Type.DOUBLE, Merge.SUM, Use.DEFAULT, 0, "Sum this to count bytes"),
    ESTIMATED_FLOWS(Type.DOUBLE, Merge.SUM, Use.STORED, 0, "Sum this to count flows"),
    RESIDUAL_PACKETS(
            Layout.COLUMN_RESIDUAL_PACKETS, Type.LONG, Merge.SUM, Use.STORED, 0, "The packets that the estimators use"),
    FIRST_PACKET_BYTES(
            Layout.COLUMN_FIRST_BYTES,
            Type.DOUBLE,
            Merge.FIRST,
            Use.STORED,
            0,
            "The size of the first residual packet"),
    IP_VERSION(Layout.COLUMN_IP_VERSION, Type.INT, Merge.KEY, Use.STORED, 0, "4 or 6"),
    SRC_HIGH(Layout.COLUMN_SRC_HIGH, Type.LONG, Merge.KEY, Use.STORED, 0, "The top 64 bits of an IPv6 source, signed"),
    SRC_LOW(Layout.COLUMN_SRC_LOW, Type.LONG, Merge.KEY, Use.STORED, 0, "Its low 64 bits, or an IPv4 source"),
    DST_HIGH(Layout.COLUMN_DST_HIGH, Type.LONG, Merge.KEY, Use.STORED, 0, "The top 64 bits of an IPv6 destination"),
    DST_LOW(Layout.COLUMN_DST_LOW, Type.LONG, Merge.KEY, Use.STORED, 0, "Its low 64 bits, or an IPv4 destination"),
    RESIDUAL_BYTES(
            Layout.COLUMN_RESIDUAL_BYTES, Type.DOUBLE, Merge.SUM, Use.OPTIONAL, 0, "The bytes of the residual packets"),
    END_REASON(
            Layout.COLUMN_END_REASON,
            Type.INT,
            Merge.FIRST,
            Use.OPTIONAL,
            136,
            "Why it ended: 1 idle timeout, 2 end of window, 4 end of input"),
    PORT(Type.INT, Merge.KEY, Use.OPTIONAL, 0, "The lower of the two ports, which is nearly always the server's"),
    COMMUNITY_ID(Type.TEXT, Merge.FIRST, Use.OPTIONAL, 0, "The Community ID hash, the same in both directions"),
    COMPLETE(
            Layout.COLUMN_COMPLETE,
            Type.INT,
            Merge.MIN,
            Use.STORED,
            0,
            "1 if no packet of its flow can have been missed, else 0");

    /** What a field's values are. A time is nanoseconds since 1970. */
    public enum Type {
        ADDRESS,
        INT,
        LONG,
        TIME,
        DOUBLE,
        TEXT
    }

    /** How the values of two records become one. */
    public enum Merge {
        KEY,
        SUM,
        MIN,
        MAX,
        OR,
        FIRST
    }

    /** Where a field appears without being asked for. */
    public enum Use {
        /** In CSV, JSON Lines and Parquet. */
        DEFAULT,
        /** In Parquet. */
        STORED,
        OPTIONAL
    }

    private static final int DERIVED = -1;

    /** Its place in a {@link FlowBatch}, unless it is worked out from other fields. */
    final int column;

    private final String label = name().toLowerCase(Locale.ROOT);
    private final Type type;
    private final Merge merge;
    private final Use use;
    private final int ipfixElement;
    private final String meaning;

    FlowField(Type type, Merge merge, Use use, int ipfixElement, String meaning) {
        this(DERIVED, type, merge, use, ipfixElement, meaning);
    }

    FlowField(int column, Type type, Merge merge, Use use, int ipfixElement, String meaning) {
        this.column = column;
        this.type = type;
        this.merge = merge;
        this.use = use;
        this.ipfixElement = ipfixElement;
        this.meaning = meaning;
    }

    /** The fields that have a column, by its place. */
    static List<FlowField> columns() {
        FlowField[] columns = new FlowField[Layout.COLUMNS];
        for (FlowField field : values()) {
            if (!field.isDerived()) {
                columns[field.column] = field;
            }
        }
        return List.of(columns);
    }

    boolean isDerived() {
        return column == DERIVED;
    }

    /** Its name in every output, such as {@code src_ip}. */
    public String label() {
        return label;
    }

    public Type type() {
        return type;
    }

    public Merge merge() {
        return merge;
    }

    public Use use() {
        return use;
    }

    /** Its number among IANA's information elements, or 0. For an address it is that of the IPv4 form. */
    public int ipfixElement() {
        return ipfixElement;
    }

    /** One line for the manual. */
    public String meaning() {
        return meaning;
    }
}
