package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.util.List;
import java.util.Locale;

/** The top lists that only collected flows have. An interface's number means something only with its exporter. */
enum ExporterList {
    EXPORTERS,
    INTERFACES,
    OUTPUT_INTERFACES;

    /** Its name in an overview. */
    String label() {
        return "top_" + name().toLowerCase(Locale.ROOT);
    }

    List<FlowField> numberAndName() {
        return switch (this) {
            case EXPORTERS -> List.of();
            case INTERFACES -> List.of(FlowField.INTERFACE, FlowField.INTERFACE_NAME);
            case OUTPUT_INTERFACES -> List.of(FlowField.OUTPUT_INTERFACE, FlowField.OUTPUT_INTERFACE_NAME);
        };
    }
}
