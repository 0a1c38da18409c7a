package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.internal.Codes;
import dev.weir.internal.kernels.Layout;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a flow. Every output, the store, the queries and the manual take their columns from this table, in
 * this order. Later releases add fields, so go by {@link #label()} and not by position.
 */
public enum FlowField {
    /** The source address. */
    SRC_IP(Type.ADDRESS, Merge.KEY, Use.DEFAULT, 8, "The source address"),
    /** The destination address. */
    DST_IP(Type.ADDRESS, Merge.KEY, Use.DEFAULT, 12, "The destination address"),
    /** The IP protocol number. */
    PROTOCOL(Layout.COLUMN_PROTOCOL, Type.INT, Merge.KEY, Use.DEFAULT, 4, "The IP protocol number"),
    /** The source port, or 0. */
    SRC_PORT(Layout.COLUMN_SRC_PORT, Type.INT, Merge.KEY, Use.DEFAULT, 7, "The source port, or 0"),
    /** The destination port; for ICMP, 256 * type + code. */
    DST_PORT(
            Layout.COLUMN_DST_PORT,
            Type.INT,
            Merge.KEY,
            Use.DEFAULT,
            11,
            "The destination port; for ICMP, 256 * type + code"),
    /** The packets counted, from the one that admitted the flow. */
    PACKETS(
            Layout.COLUMN_PACKETS,
            Type.LONG,
            Merge.SUM,
            Use.DEFAULT,
            2,
            "The packets counted, from the one that admitted the flow"),
    /** The sum of the counted packets' IP lengths. */
    BYTES(Layout.COLUMN_BYTES, Type.LONG, Merge.SUM, Use.DEFAULT, 1, "The sum of their IP lengths"),
    /** The time of the earliest counted packet. */
    FIRST_SEEN(Layout.COLUMN_FIRST_SEEN, Type.TIME, Merge.MIN, Use.DEFAULT, 152, "The earliest counted packet"),
    /** The time of the latest counted packet. */
    LAST_SEEN(Layout.COLUMN_LAST_SEEN, Type.TIME, Merge.MAX, Use.DEFAULT, 153, "The latest counted packet"),
    /** All 12 TCP flag bits of the counted packets, ORed together. */
    TCP_FLAGS(Layout.COLUMN_TCP_FLAGS, Type.INT, Merge.OR, Use.DEFAULT, 6, "All 12 flag bits, ORed together"),
    /** The probability with which the flow was admitted or later kept: 1 unless it was sampled. */
    SAMPLING_PROBABILITY(
            Layout.COLUMN_PROBABILITY, Type.DOUBLE, Merge.MIN, Use.DEFAULT, 311, "1 unless the flow was sampled"),
    /** Sum this to count packets: it also stands for flows that were missed. */
    ESTIMATED_PACKETS(
            Type.DOUBLE,
            Merge.SUM,
            Use.DEFAULT,
            0,
            "Sum this to count packets: it also stands for flows that were missed"),
    /** Sum this to count bytes. */
    ESTIMATED_BYTES(Type.DOUBLE, Merge.SUM, Use.DEFAULT, 0, "Sum this to count bytes"),
    /** Sum this to count flows. */
    ESTIMATED_FLOWS(Type.DOUBLE, Merge.SUM, Use.STORED, 0, "Sum this to count flows"),
    /** The packets that the estimators use: those counted, less any that thinning discarded. */
    RESIDUAL_PACKETS(
            Layout.COLUMN_RESIDUAL_PACKETS, Type.LONG, Merge.SUM, Use.STORED, 0, "The packets that the estimators use"),
    /** The size of the first of the {@link #RESIDUAL_PACKETS}. */
    FIRST_PACKET_BYTES(
            Layout.COLUMN_FIRST_BYTES,
            Type.DOUBLE,
            Merge.FIRST,
            Use.STORED,
            0,
            "The size of the first residual packet"),
    /** Which IP the addresses belong to: 4 or 6. */
    IP_VERSION(Layout.COLUMN_IP_VERSION, Type.INT, Merge.KEY, Use.STORED, 0, "4 or 6"),
    /** The top 64 bits of an IPv6 source, signed. */
    SRC_HIGH(Layout.COLUMN_SRC_HIGH, Type.LONG, Merge.KEY, Use.STORED, 0, "The top 64 bits of an IPv6 source, signed"),
    /** The low 64 bits of an IPv6 source, or an IPv4 source. */
    SRC_LOW(Layout.COLUMN_SRC_LOW, Type.LONG, Merge.KEY, Use.STORED, 0, "Its low 64 bits, or an IPv4 source"),
    /** The top 64 bits of an IPv6 destination. */
    DST_HIGH(Layout.COLUMN_DST_HIGH, Type.LONG, Merge.KEY, Use.STORED, 0, "The top 64 bits of an IPv6 destination"),
    /** The low 64 bits of an IPv6 destination, or an IPv4 destination. */
    DST_LOW(Layout.COLUMN_DST_LOW, Type.LONG, Merge.KEY, Use.STORED, 0, "Its low 64 bits, or an IPv4 destination"),
    /** The bytes of the residual packets. */
    RESIDUAL_BYTES(
            Layout.COLUMN_RESIDUAL_BYTES, Type.DOUBLE, Merge.SUM, Use.OPTIONAL, 0, "The bytes of the residual packets"),
    /** Why the record ended: 1 idle timeout, 2 end of window, 3 next connection, 4 end of input. */
    END_REASON(
            Layout.COLUMN_END_REASON,
            Type.INT,
            Merge.FIRST,
            Use.OPTIONAL,
            136,
            "Why it ended: 1 idle timeout, 2 end of window, 3 next connection, 4 end of input"),
    /** The lower of the two ports, which is nearly always the server's. */
    PORT(Type.INT, Merge.KEY, Use.OPTIONAL, 0, "The lower of the two ports, which is nearly always the server's"),
    /** The {@linkplain dev.weir.export.CommunityId Community ID} hash, the same in both directions. */
    COMMUNITY_ID(Type.TEXT, Merge.FIRST, Use.OPTIONAL, 0, "The Community ID hash, the same in both directions"),
    /** It is 1 if no packet of the flow can have been missed, else 0. */
    COMPLETE(
            Layout.COLUMN_COMPLETE,
            Type.INT,
            Merge.MIN,
            Use.STORED,
            0,
            "1 if no packet of its flow can have been missed, else 0"),
    /** The packets counted from the destination. */
    REVERSE_PACKETS(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.LONG,
            Merge.SUM,
            Use.DEFAULT,
            2,
            "The packets counted from the destination"),
    /** The sum of the IP lengths of the {@link #REVERSE_PACKETS}. */
    REVERSE_BYTES(Detail.BIFLOW, Held.NUMBER, Type.LONG, Merge.SUM, Use.DEFAULT, 1, "The sum of their IP lengths"),
    /** Sum this to count the destinations' packets. */
    ESTIMATED_REVERSE_PACKETS(
            Detail.BIFLOW,
            Held.DERIVED,
            Type.DOUBLE,
            Merge.SUM,
            Use.DEFAULT,
            0,
            "Sum this to count the destinations' packets"),
    /** Sum this to count the destinations' bytes. */
    ESTIMATED_REVERSE_BYTES(
            Detail.BIFLOW,
            Held.DERIVED,
            Type.DOUBLE,
            Merge.SUM,
            Use.DEFAULT,
            0,
            "Sum this to count the destinations' bytes"),
    /** The TCP flag bits that the destination sent, ORed together. */
    REVERSE_TCP_FLAGS(Detail.BIFLOW, Held.NUMBER, Type.INT, Merge.OR, Use.DEFAULT, 6, "The destination's flag bits"),
    /** How far a TCP connection got: unanswered, refused, established, closed or reset. */
    TCP_STATE(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "unanswered, refused, established, closed or reset"),
    /** Microseconds from the SYN to the ACK of its answer. */
    HANDSHAKE_RTT_US(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.LONG,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "Microseconds from the SYN to the ACK of its answer"),
    /** The destination's share of the first residual packet. */
    FIRST_REVERSE_PACKETS(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.FIRST,
            Use.STORED,
            0,
            "The destination's share of the first residual packet"),
    /** The destination's part of {@link #FIRST_PACKET_BYTES}. */
    FIRST_REVERSE_BYTES(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.FIRST,
            Use.STORED,
            0,
            "The destination's part of that packet's size"),
    /** The destination's part of the residual packets. */
    RESIDUAL_REVERSE_PACKETS(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.SUM,
            Use.OPTIONAL,
            0,
            "The destination's part of the residual packets"),
    /** The destination's part of {@link #RESIDUAL_BYTES}. */
    RESIDUAL_REVERSE_BYTES(
            Detail.BIFLOW,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.SUM,
            Use.OPTIONAL,
            0,
            "The destination's part of their bytes"),
    /** The name that the client asked for in TLS, QUIC or HTTP. */
    SERVER_NAME(
            Detail.NAMES,
            Held.STRING,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            460,
            "The name that the client asked for in TLS, QUIC or HTTP"),
    /** The name whose DNS answer gave the server's address. */
    DNS_NAME(
            Detail.NAMES,
            Held.STRING,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "The name whose DNS answer gave the server's address"),
    /** The number of the interface on which the flow was seen, or by which it entered the exporter. */
    INTERFACE(
            Detail.LINK,
            Held.NUMBER,
            Type.LONG,
            Merge.FIRST,
            Use.DEFAULT,
            10,
            "The number of the interface on which it was seen, or by which it entered the exporter"),
    /** What the {@link #INTERFACE} is called, such as eth0. */
    INTERFACE_NAME(Detail.LINK, Held.STRING, Type.TEXT, Merge.FIRST, Use.DEFAULT, 82, "That interface's name"),
    /** Which way the flow crossed the {@link #INTERFACE}: ingress or egress. */
    DIRECTION(
            Detail.LINK,
            Held.NUMBER,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            61,
            "ingress or egress, as that interface saw it"),
    /** The outer VLAN id, or 0. */
    VLAN(Detail.LINK, Held.NUMBER, Type.INT, Merge.FIRST, Use.DEFAULT, 58, "The outer VLAN id, or 0"),
    /** The second VLAN id, or 0. */
    INNER_VLAN(Detail.LINK, Held.NUMBER, Type.INT, Merge.FIRST, Use.DEFAULT, 245, "The second VLAN id, or 0"),
    /** The traffic class of the first packet, from 0 to 63. */
    DSCP(
            Detail.LINK,
            Held.NUMBER,
            Type.INT,
            Merge.FIRST,
            Use.DEFAULT,
            195,
            "The traffic class of the first packet, from 0 to 63"),
    /** The id of the innermost tunnel that was opened, or 0. */
    TUNNEL_ID(
            Detail.LINK,
            Held.NUMBER,
            Type.LONG,
            Merge.FIRST,
            Use.DEFAULT,
            351,
            "The id of the innermost tunnel that was opened, or 0"),
    /** The MAC address on the source's side. */
    SRC_MAC(Detail.MACS, Held.NUMBER, Type.TEXT, Merge.FIRST, Use.DEFAULT, 56, "The MAC address on the source's side"),
    /** The MAC address on the destination's side. */
    DST_MAC(
            Detail.MACS,
            Held.NUMBER,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            80,
            "The MAC address on the destination's side"),
    /** The source's country, in two letters. */
    SRC_COUNTRY(
            Detail.COUNTRY,
            Held.STRING,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "The source's country, in two letters"),
    /** The destination's country, in two letters. */
    DST_COUNTRY(Detail.COUNTRY, Held.STRING, Type.TEXT, Merge.FIRST, Use.DEFAULT, 0, "The destination's country"),
    /** The number of the source's autonomous system. */
    SRC_AS(
            Detail.AS,
            Held.NUMBER,
            Type.LONG,
            Merge.FIRST,
            Use.DEFAULT,
            16,
            "The number of the source's autonomous system"),
    /** The number of the destination's autonomous system. */
    DST_AS(Detail.AS, Held.NUMBER, Type.LONG, Merge.FIRST, Use.DEFAULT, 17, "The number of the destination's"),
    /** Who runs the source's autonomous system. */
    SRC_AS_NAME(
            Detail.AS, Held.STRING, Type.TEXT, Merge.FIRST, Use.DEFAULT, 0, "Who runs the source's autonomous system"),
    /** Who runs the destination's autonomous system. */
    DST_AS_NAME(Detail.AS, Held.STRING, Type.TEXT, Merge.FIRST, Use.DEFAULT, 0, "Who runs the destination's"),
    /** The name of the source's network. */
    SRC_NETWORK(
            Detail.NETWORKS, Held.STRING, Type.TEXT, Merge.FIRST, Use.DEFAULT, 0, "The name of the source's network"),
    /** The name of the destination's network. */
    DST_NETWORK(
            Detail.NETWORKS,
            Held.STRING,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "The name of the destination's network"),
    /** Where the flow goes: in, out, internal, or external if neither end is inside. */
    LOCALITY(
            Detail.NETWORKS,
            Held.NUMBER,
            Type.TEXT,
            Merge.FIRST,
            Use.DEFAULT,
            0,
            "in, out, internal, or external if neither end is inside"),
    /** The address of the device that reported the flow. */
    EXPORTER(
            Detail.EXPORTER,
            Held.STRING,
            Type.TEXT,
            Merge.FIRST,
            Use.STORED,
            130,
            "The address of the device that reported the flow"),
    /** The number of the interface by which the flow left the exporter, or 0. */
    OUTPUT_INTERFACE(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.LONG,
            Merge.FIRST,
            Use.STORED,
            14,
            "The number of the interface by which it left that device, or 0"),
    /** What the exporter calls the {@link #OUTPUT_INTERFACE}. */
    OUTPUT_INTERFACE_NAME(Detail.EXPORTER, Held.STRING, Type.TEXT, Merge.FIRST, Use.STORED, 0, "That interface's name"),
    /** The address of the next router. */
    NEXT_HOP(Detail.EXPORTER, Held.STRING, Type.TEXT, Merge.FIRST, Use.STORED, 15, "The address of the next router"),
    /** The source address after NAT. */
    NAT_SRC_IP(Detail.EXPORTER, Held.STRING, Type.TEXT, Merge.FIRST, Use.STORED, 225, "The source address after NAT"),
    /** The destination address after NAT. */
    NAT_DST_IP(
            Detail.EXPORTER, Held.STRING, Type.TEXT, Merge.FIRST, Use.STORED, 226, "The destination address after NAT"),
    /** The source port after NAT, or 0. */
    NAT_SRC_PORT(
            Detail.EXPORTER, Held.NUMBER, Type.INT, Merge.FIRST, Use.STORED, 227, "The source port after NAT, or 0"),
    /** The destination port after NAT, or 0. */
    NAT_DST_PORT(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.INT,
            Merge.FIRST,
            Use.STORED,
            228,
            "The destination port after NAT, or 0"),
    /** What a firewall did with the flow, if it says so: allowed or denied. */
    VERDICT(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.TEXT,
            Merge.FIRST,
            Use.STORED,
            89,
            "allowed or denied, if the device says what it did"),
    /** The device counted one packet in this many. */
    SAMPLING_RATE(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.FIRST,
            Use.STORED,
            34,
            "The device counted one packet in this many"),
    /** The chance that the record was kept: 1 unless the device or Weir kept only a sample of the records. */
    RECORD_PROBABILITY(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.MIN,
            Use.STORED,
            0,
            "1 unless the device or Weir kept only a sample of the records"),
    /** Sum this for the variance of a sum of {@link #ESTIMATED_PACKETS}. */
    PACKETS_VARIANCE(
            Detail.EXPORTER,
            Held.NUMBER,
            Type.DOUBLE,
            Merge.SUM,
            Use.STORED,
            0,
            "Sum this for the variance of a sum of estimated_packets"),
    /** Sum this for the variance of a sum of {@link #ESTIMATED_BYTES}. */
    BYTES_VARIANCE(Detail.EXPORTER, Held.NUMBER, Type.DOUBLE, Merge.SUM, Use.STORED, 0, "The same for estimated_bytes");

    /** What a field's values are. A time is nanoseconds since 1970. */
    public enum Type {
        /** An IPv4 or IPv6 address. */
        ADDRESS,
        /** A whole number that fits 32 bits. */
        INT,
        /** A whole number that fits 64 bits. */
        LONG,
        /** Nanoseconds since 1970. */
        TIME,
        /** A number that may have a fraction. */
        DOUBLE,
        /** A name, or one of a few {@linkplain FlowField#words() words}. */
        TEXT
    }

    /** How the values of two records become one. */
    public enum Merge {
        /** It is part of the key, so both records have the same value. */
        KEY,
        /** The values are added. */
        SUM,
        /** The smaller value is kept. */
        MIN,
        /** The larger value is kept. */
        MAX,
        /** A bit is set if either record has it. */
        OR,
        /** The earlier record's value is kept. */
        FIRST
    }

    /** Where a field appears without being asked for. */
    public enum Use {
        /** In CSV, JSON Lines and Parquet. */
        DEFAULT,
        /** In Parquet. */
        STORED,
        /** Nowhere: it must be chosen. */
        OPTIONAL
    }

    /** How a batch holds a field. A text that is held as a number is one of {@code Codes}. */
    enum Held {
        NUMBER,
        STRING,
        /** It is worked out from other fields. */
        DERIVED
    }

    /** Hands out the places of details, which follow those that the kernels fill in. */
    private static final class Places {
        static int numbers = Layout.COLUMNS;
        static int strings;

        static int next(Held held) {
            return held == Held.NUMBER ? numbers++ : held == Held.STRING ? strings++ : -1;
        }
    }

    static final int NUMBERS = Places.numbers;
    static final int STRINGS = Places.strings;

    final Held held;

    /** Its place among a {@link FlowBatch}'s numbers or among its strings. */
    final int column;

    /** The bit of its detail, or 0. */
    final int detailBit;

    private final @Nullable Detail detail;
    private final String label = name().toLowerCase(Locale.ROOT);
    private final Type type;
    private final Merge merge;
    private final Use use;
    private final int ipfixElement;
    private final String meaning;

    FlowField(Type type, Merge merge, Use use, int ipfixElement, String meaning) {
        this(null, Held.DERIVED, -1, type, merge, use, ipfixElement, meaning);
    }

    FlowField(int column, Type type, Merge merge, Use use, int ipfixElement, String meaning) {
        this(null, Held.NUMBER, column, type, merge, use, ipfixElement, meaning);
    }

    FlowField(Detail detail, Held held, Type type, Merge merge, Use use, int ipfixElement, String meaning) {
        this(detail, held, Places.next(held), type, merge, use, ipfixElement, meaning);
    }

    FlowField(
            @Nullable Detail detail,
            Held held,
            int column,
            Type type,
            Merge merge,
            Use use,
            int ipfixElement,
            String meaning) {
        this.detail = detail;
        this.held = held;
        this.column = column;
        this.type = type;
        this.merge = merge;
        this.use = use;
        this.ipfixElement = ipfixElement;
        this.meaning = meaning;
        detailBit = detail == null ? 0 : DetailBits.of(detail);
    }

    /** Its name in every output, such as {@code src_ip}. */
    public String label() {
        return label;
    }

    /** What its values are, which decides how they are written and stored. */
    public Type type() {
        return type;
    }

    /** How its values in two records of one flow become one. */
    public Merge merge() {
        return merge;
    }

    /** Where it appears when no detail was asked for. */
    public Use use() {
        return use(Set.of());
    }

    /** Where it appears among flows with these details. */
    public Use use(Set<Detail> details) {
        return detail == null || details.contains(detail) ? use : Use.OPTIONAL;
    }

    /** If it is one of a few words, those that its numbers from 1 on stand for; else none. */
    public List<String> words() {
        return switch (this) {
            case TCP_STATE -> Codes.TCP_STATES;
            case DIRECTION -> Codes.DIRECTIONS;
            case LOCALITY -> Codes.LOCALITIES;
            case VERDICT -> Codes.VERDICTS;
            default -> List.of();
        };
    }

    /** The column of a text that is held as a number. */
    int codeColumn() {
        if (type != Type.TEXT || held != Held.NUMBER) {
            throw new IllegalArgumentException(label + " is not held as a text");
        }
        return column;
    }

    @Nullable
    String textOf(long code) {
        return code == 0 ? null : words().isEmpty() ? Codes.mac(code) : words().get((int) code - 1);
    }

    /** The detail that gives flows this field, unless they all have it. */
    public Optional<Detail> detail() {
        return Optional.ofNullable(detail);
    }

    /**
     * Its number among IANA's information elements, or 0. For an address it is that of the IPv4 form, and for a reverse
     * field that of its forward twin.
     */
    public int ipfixElement() {
        return ipfixElement;
    }

    /** One line for the manual. */
    public String meaning() {
        return meaning;
    }
}
