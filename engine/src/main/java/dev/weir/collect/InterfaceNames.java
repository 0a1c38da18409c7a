package dev.weir.collect;

import dev.weir.internal.columns.FlowRows;

/** An exporter's names for its interfaces. */
final class InterfaceNames {
    void name(FlowRows rows, int from, int to) {}
}
