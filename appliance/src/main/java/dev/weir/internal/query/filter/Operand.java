package dev.weir.internal.query.filter;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One value of a flow: a field, or something that is worked out from fields.
 *
 * @param reads the stored fields that it needs
 */
public record Operand(String name, Kind kind, @Nullable FlowField field, List<FlowField> reads, String meaning) {
    /** How its values are written. */
    public enum Kind {
        PREFIX,
        PORT,
        PROTOCOL,
        FLAGS,
        NUMBER,
        DECIMAL,
        TIME,
        DURATION,
        MAC,
        WORD,
        TEXT
    }

    public static final Operand NAME = derived(
            "name",
            Kind.TEXT,
            "The server's name, or without one the name from DNS",
            FlowField.SERVER_NAME,
            FlowField.DNS_NAME);
    public static final Operand SENDER = derived(
            "sender", Kind.WORD, "client for what a conversation's opener sent, or server", FlowField.REVERSE_PACKETS);
    public static final Operand DURATION = derived(
            "duration",
            Kind.DURATION,
            "From the first packet to the last; a bare number is milliseconds",
            FlowField.FIRST_SEEN,
            FlowField.LAST_SEEN);

    static final List<Operand> DERIVED = List.of(
            NAME,
            SENDER,
            DURATION,
            rate("pps", "Packets a second, or 0 without a duration", FlowField.PACKETS),
            rate("bps", "Bits a second, or 0 without a duration", FlowField.BYTES),
            derived("bpp", Kind.NUMBER, "Bytes a packet", FlowField.BYTES, FlowField.PACKETS),
            derived("icmp_type", Kind.NUMBER, "The type of an ICMP message", FlowField.PROTOCOL, FlowField.DST_PORT),
            derived("icmp_code", Kind.NUMBER, "The code of an ICMP message", FlowField.PROTOCOL, FlowField.DST_PORT));

    private static Operand rate(String name, String meaning, FlowField counter) {
        return derived(name, Kind.NUMBER, meaning, counter, FlowField.FIRST_SEEN, FlowField.LAST_SEEN);
    }

    private static Operand derived(String name, Kind kind, String meaning, FlowField... reads) {
        return new Operand(name, kind, null, List.of(reads), meaning);
    }

    public static Operand of(FlowField field) {
        List<FlowField> reads = field == FlowField.COMMUNITY_ID ? Fields.KEY : List.of(field);
        return new Operand(field.label(), kind(field), field, reads, field.meaning());
    }

    private static Kind kind(FlowField field) {
        return switch (field.type()) {
            case ADDRESS -> Kind.PREFIX;
            case TIME -> Kind.TIME;
            case DOUBLE -> Kind.DECIMAL;
            case TEXT ->
                Fields.isAddressText(field)
                        ? Kind.PREFIX
                        : Fields.isMac(field) ? Kind.MAC : Fields.isCoded(field) ? Kind.WORD : Kind.TEXT;
            case INT, LONG -> {
                if (field == FlowField.PROTOCOL) {
                    yield Kind.PROTOCOL;
                }
                yield field.label().endsWith("port")
                        ? Kind.PORT
                        : field.merge() == FlowField.Merge.OR ? Kind.FLAGS : Kind.NUMBER;
            }
        };
    }

    /** All its values, if they are a few words. */
    public List<String> words() {
        return field != null ? field.words() : kind == Kind.WORD ? List.of("client", "server") : List.of();
    }

    /** Whether its values are stored in lower case. */
    public boolean isHostName() {
        return reads.contains(FlowField.SERVER_NAME) || field == FlowField.DNS_NAME;
    }
}
