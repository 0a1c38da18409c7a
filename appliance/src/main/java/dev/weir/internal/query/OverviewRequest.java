package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.util.List;

/**
 * What an overview is to have beside its totals and plots.
 *
 * @param top the length of each list, or 0 for no lists
 * @param order what the lists are ranked by, and what is stacked
 * @param by the key of the stack's layers; empty for no stack
 */
public record OverviewRequest(int top, Measure order, List<FlowField> by) {}
