package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/** Conditions that a flow must all meet. Of a conversation, each direction meets them or not. */
public final class FlowFilter {
    /**
     * What {@link #and} takes.
     *
     * @param takes one word for the values
     */
    public record Name(String name, String takes, String meaning) {}

    /** A filter, and the fields of which any may match. */
    private record Kind(Name name, List<FlowField> fields) {}

    private record Condition(Kind kind, String ofClient, String ofServer) {}

    /** DuckDB turns a list this long after IN into a join. That and a chain of ORs are both slower. */
    static final String HAS_PORTS = "list_contains([6, 17, 33, 132, 136], protocol)";

    /** What the filter "name" and the list of names go by. */
    static final String BEST_NAME = "coalesce(server_name, dns_name)";

    private static final String NAME = "name";
    private static final String SENDER = "sender";
    private static final Map<String, Kind> KINDS = kinds();

    /** One for each of the {@link Dimensions}, and some that take either of two fields. */
    public static final List<Name> NAMES = names();

    public static final FlowFilter ALL = new FlowFilter(List.of());

    private static final int MAX_CONDITIONS = 32;

    private final List<Condition> conditions;

    private FlowFilter(List<Condition> conditions) {
        this.conditions = conditions;
    }

    private static Map<String, Kind> kinds() {
        Map<String, Kind> kinds = new LinkedHashMap<>();
        add(kinds, "ip", "An address or a prefix, at either end", FlowField.SRC_IP, FlowField.DST_IP);
        for (FlowField field : Dimensions.ALL) {
            String label = field.label();
            if (field == FlowField.PORT) {
                add(
                        kinds,
                        label,
                        "A port or a range such as 20-25, at either end",
                        FlowField.SRC_PORT,
                        FlowField.DST_PORT);
                continue;
            } else if (field == FlowField.REVERSE_TCP_FLAGS) {
                Name sender = new Name(SENDER, "WORD", "client for what a conversation's opener sent, or server");
                kinds.put(SENDER, new Kind(sender, List.of(FlowField.REVERSE_PACKETS)));
            } else if (field == FlowField.SERVER_NAME) {
                add(kinds, NAME, "The server's name, or without one the name from DNS", field, FlowField.DNS_NAME);
            } else if (field == FlowField.SRC_COUNTRY) {
                add(kinds, "country", "A country at either end", field, FlowField.DST_COUNTRY);
            } else if (field == FlowField.SRC_AS) {
                add(kinds, "as", "An autonomous system at either end", field, FlowField.DST_AS);
            } else if (field == FlowField.SRC_NETWORK) {
                add(kinds, "network", "A named network at either end", field, FlowField.DST_NETWORK);
            }
            add(kinds, label, field == FlowField.PROTOCOL ? "A name such as tcp, or a number" : field.meaning(), field);
        }
        return kinds;
    }

    private static void add(Map<String, Kind> kinds, String name, String meaning, FlowField... fields) {
        kinds.put(name, new Kind(new Name(name, takes(fields[0]), meaning), List.of(fields)));
    }

    private static List<Name> names() {
        List<Name> names = new ArrayList<>();
        for (Kind kind : KINDS.values()) {
            names.add(kind.name);
        }
        return List.copyOf(names);
    }

    private static String takes(FlowField field) {
        if (Fields.isAddressText(field)) {
            return "PREFIX";
        } else if (field.type() == FlowField.Type.TEXT) {
            return Fields.isMac(field) ? "MAC" : Fields.isCoded(field) ? "WORD" : "TEXT";
        } else if (field.type() == FlowField.Type.ADDRESS) {
            return "PREFIX";
        }
        return field == FlowField.PROTOCOL ? "PROTOCOL" : isPort(field) ? "PORT" : "N";
    }

    static boolean isPort(FlowField field) {
        return field.label().endsWith("port");
    }

    /** Whether only windows with some {@link Detail} can match a filter. */
    public static boolean needsDetail(String name) {
        return kind(name).fields.get(0).detail().isPresent();
    }

    private static Kind kind(String name) {
        Kind kind = KINDS.get(name);
        if (kind == null) {
            throw new IllegalArgumentException("'" + name + "' is not one of " + KINDS.keySet());
        }
        return kind;
    }

    /** Adds a condition, which any of some values meets, separated by commas. */
    public FlowFilter and(String name, String values) {
        List<String> choices = Conditions.split(values);
        if (conditions.size() == MAX_CONDITIONS || choices.size() > MAX_CONDITIONS) {
            throw new IllegalArgumentException("at most " + MAX_CONDITIONS + " filters, each of as many values");
        }
        Kind kind = kind(name);
        List<Condition> more = new ArrayList<>(conditions);
        more.add(new Condition(kind, anyOf(kind, choices, Sender.CLIENT), anyOf(kind, choices, Sender.SERVER)));
        return new FlowFilter(more);
    }

    private static String anyOf(Kind kind, List<String> values, Sender sender) {
        StringJoiner any = new StringJoiner(" OR ", "(", ")");
        for (String value : values) {
            if (kind.name.name.equals(SENDER)) {
                String wanted = Conditions.word(value, List.of(Sender.CLIENT.word(), Sender.SERVER.word()));
                any.add(wanted.equals(sender.word()) ? sender.isKnown() : "false");
            } else if (kind.name.name.equals(NAME)) {
                any.add(Conditions.text(FlowField.SERVER_NAME, value, BEST_NAME));
            } else {
                for (FlowField field : kind.fields) {
                    any.add(Conditions.of(field, value, sender));
                }
            }
        }
        return any.toString();
    }

    /** Lets pass the flows that have one of some numbers in a field. */
    static FlowFilter among(FlowField field, String numbers) {
        String list = " IN (" + numbers + ")";
        Kind kind = new Kind(new Name(field.label(), "N", field.meaning()), List.of(field));
        return new FlowFilter(
                List.of(new Condition(kind, Sender.CLIENT.column(field) + list, Sender.SERVER.column(field) + list)));
    }

    public boolean takesAll() {
        return conditions.isEmpty();
    }

    private Set<FlowField> fieldsNamed() {
        Set<FlowField> fields = EnumSet.noneOf(FlowField.class);
        for (Condition condition : conditions) {
            fields.addAll(condition.kind.fields);
        }
        return fields;
    }

    /** The details whose columns its SQL reads. */
    Set<Detail> details() {
        return Dimensions.detailsOf(fieldsNamed());
    }

    boolean namesExporters() {
        return fieldsNamed().contains(FlowField.EXPORTER);
    }

    /** Its conditions on the exporter alone. */
    String exporterSql() {
        StringJoiner all = new StringJoiner(" AND ").setEmptyValue("true");
        for (Condition condition : conditions) {
            if (condition.kind.fields.contains(FlowField.EXPORTER)) {
                all.add(condition.ofClient);
            }
        }
        return all.toString();
    }

    boolean namesProtocols() {
        return fieldsNamed().contains(FlowField.PROTOCOL);
    }

    /** ICMP keeps its type and code in dst_port, where only someone who asks for ICMP should find them. */
    String sql(Sender sender) {
        StringJoiner all = new StringJoiner(" AND ").setEmptyValue("true");
        for (Condition condition : conditions) {
            all.add(sender == Sender.CLIENT ? condition.ofClient : condition.ofServer);
        }
        Set<FlowField> named = fieldsNamed();
        boolean namesPorts = named.contains(FlowField.SRC_PORT) || named.contains(FlowField.DST_PORT);
        return namesPorts && !namesProtocols() ? all + " AND " + HAS_PORTS : all.toString();
    }
}
