package dev.weir.internal.store;

import dev.weir.flow.FlowField;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The heaviest flows, hosts and ports, by bytes.
 *
 * @param unlistedBytes of merged lists, the most that a key can have and not be in each
 */
public record Tops(
        List<Row> flows,
        List<Row> sources,
        List<Row> destinations,
        List<Row> ports,
        @Nullable List<Double> unlistedBytes) {
    /** The key of a flow. */
    public static final List<FlowField> FLOW =
            List.of(FlowField.SRC_IP, FlowField.DST_IP, FlowField.PROTOCOL, FlowField.SRC_PORT, FlowField.DST_PORT);

    /** The key fields of each list. */
    public static final List<List<FlowField>> KEYS = List.of(
            FLOW, List.of(FlowField.SRC_IP), List.of(FlowField.DST_IP), List.of(FlowField.PROTOCOL, FlowField.PORT));

    /** The number of the list that is by these fields, or -1. */
    public static int kindOf(List<FlowField> fields) {
        for (int kind = 0; kind < KEYS.size(); kind++) {
            if (KEYS.get(kind).size() == fields.size() && fields.containsAll(KEYS.get(kind))) {
                return kind;
            }
        }
        return -1;
    }

    /** A key that one meter did not list had at most the bytes of that list's last entry. */
    public double unlisted(int list) {
        List<Row> rows = lists().get(list);
        if (unlistedBytes != null) {
            return unlistedBytes.get(list);
        }
        return rows.size() < WindowSummary.TOP
                ? 0
                : rows.get(rows.size() - 1).bytes().high();
    }

    /** The four lists, in the order of {@link #of}. */
    public List<List<Row>> lists() {
        return List.of(flows, sources, destinations, ports);
    }

    public static Tops of(List<List<Row>> lists, @Nullable List<Double> unlistedBytes) {
        return new Tops(lists.get(0), lists.get(1), lists.get(2), lists.get(3), unlistedBytes);
    }
}
