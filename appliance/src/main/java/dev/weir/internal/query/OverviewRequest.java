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
        for (GroupBy.Column column : by.columns()) {
            FlowField field = column.field();
            if (field.type() == FlowField.Type.TIME || field.merge() == FlowField.Merge.SUM) {
                throw new IllegalArgumentException("a graph cannot be stacked by " + column.label());
            }
        }
    }
}
