package dev.weir.internal.query;

import dev.weir.flow.FlowField;

/**
 * What an overview is to have beside its totals and plots.
 *
 * @param top the length of each list, or 0 for no lists
 * @param order what the lists are ranked by, and what is stacked
 * @param by the key of the stack's layers; empty for no stack
 */
public record OverviewRequest(int top, Measure order, GroupBy by) {
    public OverviewRequest {
        if (by.hasProbe() && !by.columns().isEmpty()) {
            throw new IllegalArgumentException("a graph can be stacked by probe, or by fields, but not by both");
        }
        for (GroupBy.Column column : by.columns()) {
            FlowField field = column.field();
            if (field.type() == FlowField.Type.TIME || field.merge() == FlowField.Merge.SUM) {
                throw new IllegalArgumentException("a graph cannot be stacked by " + column.label());
            }
        }
    }

    /** How many rows a list is to have. */
    public int length(OverviewList list) {
        return list != OverviewList.LAYERS ? top : by.columns().isEmpty() ? 0 : Stacks.LAYERS;
    }
}
