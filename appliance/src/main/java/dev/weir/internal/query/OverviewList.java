package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Tops;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The lists of sums in an overview. */
public enum OverviewList {
    FLOWS(Tops.KEYS.get(0)),
    SOURCES(Tops.KEYS.get(1)),
    DESTINATIONS(Tops.KEYS.get(2)),
    PORTS(Tops.KEYS.get(3)),

    // A flow counts toward both its ends, and once if they agree. The source's field holds the key of either.
    NAMES(Detail.NAMES, FlowField.SERVER_NAME),
    NETWORKS(Detail.NETWORKS, FlowField.SRC_NETWORK),
    COUNTRIES(Detail.COUNTRY, FlowField.SRC_COUNTRY),
    ASES(Detail.AS, FlowField.SRC_AS),

    // An interface's number means something only with its exporter.
    EXPORTERS(Detail.EXPORTER, FlowField.EXPORTER),
    INTERFACES(Detail.EXPORTER, FlowField.EXPORTER, FlowField.INTERFACE),
    OUTPUT_INTERFACES(Detail.EXPORTER, FlowField.EXPORTER, FlowField.OUTPUT_INTERFACE),

    /** Those of the stack, whose key the request gives. */
    LAYERS(List.of());

    /** The lists that the windows' summaries also have, in the order of {@link Tops#KEYS}. */
    static final List<OverviewList> MAIN = List.of(FLOWS, SOURCES, DESTINATIONS, PORTS);

    @SuppressWarnings("ImmutableEnumChecker") // The lists cannot be changed.
    final List<FlowField> fields;

    /** What only the flows that are in it have. */
    final @Nullable Detail detail;

    OverviewList(List<FlowField> fields) {
        this.fields = fields;
        detail = null;
    }

    OverviewList(Detail detail, FlowField... fields) {
        this.fields = List.of(fields);
        this.detail = detail;
    }

    /** Its name in an overview. */
    String label() {
        return this == LAYERS ? "layers" : "top_" + name().toLowerCase(Locale.ROOT);
    }

    /** The field that tells more of a key, without being part of it. */
    @Nullable
    FlowField nameField() {
        return switch (this) {
            case ASES -> FlowField.SRC_AS_NAME;
            case INTERFACES -> FlowField.INTERFACE_NAME;
            case OUTPUT_INTERFACES -> FlowField.OUTPUT_INTERFACE_NAME;
            default -> null;
        };
    }

    public GroupBy key(OverviewRequest request) {
        return this == LAYERS ? request.by().withoutTime() : GroupBy.of(fields);
    }
}
