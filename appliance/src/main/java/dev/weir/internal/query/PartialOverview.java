package dev.weir.internal.query;

import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One store's part of an overview, in a form that adds up with those of other stores.
 *
 * @param lists without those whose fields no window has, or that are {@code leftOut}
 * @param topMerged whether a list joins those of the windows' summaries
 * @param figures null unless the question gave {@link Wanted#withFigures}
 */
public record PartialOverview(
        Coverage coverage,
        PlotExtent extent,
        Map<OverviewList, Sums> lists,
        boolean topMerged,
        Overview.@Nullable LeftOut leftOut,
        @Nullable Figures figures) {

    /**
     * The rows that a list is to have.
     *
     * @param keys if there are any, only these; else the {@code limit} heaviest
     */
    public record Rows(int limit, Set<Map<FlowField, Object>> keys) {
        public static Rows heaviest(int limit) {
            return new Rows(limit, Set.of());
        }
    }

    /** How a list is made if the range is too long for its records to be grouped in a moment. */
    public enum Effort {
        /** The store's own top list, from whatever source is enough to be sure of it. */
        OWN_LIST,
        /** From the windows' lists. */
        QUICK,
        /** From the records, if they can be read in a few seconds. */
        THOROUGH
    }

    /**
     * What a part is to have.
     *
     * @param extent that of all the stores, so that their plots have the same steps; null for the store's own
     */
    public record Wanted(
            Map<OverviewList, Rows> lists,
            Effort effort,
            boolean withFigures,
            @Nullable PlotExtent extent) {
        /** All of an overview that has only this part. */
        public static Wanted alone(OverviewRequest request) {
            Map<OverviewList, Rows> lists = new EnumMap<>(OverviewList.class);
            for (OverviewList list : OverviewList.values()) {
                if (request.length(list) > 0) {
                    lists.put(list, Rows.heaviest(request.length(list)));
                }
            }
            return new Wanted(lists, Effort.OWN_LIST, true, null);
        }
    }

    /**
     * A list, the heaviest first.
     *
     * @param unlisted the most that a key without a row can have of the measure that ranks. If keys were asked for, it
     *     is of those
     */
    public record Sums(List<Group> groups, double unlisted, Precision precision) {}

    /**
     * A row of a list.
     *
     * @param name that of its AS or interface
     * @param plot that of a layer
     */
    public record Group(
            Map<FlowField, Object> key, @Nullable String name, PartialRow sums, Overview.@Nullable Plot plot) {}

    /**
     * All but the lists.
     *
     * @param total as the store would show it
     * @param sums the same in one row that adds up
     * @param other the flows that are in no layer, if there are any
     */
    public record Figures(
            Row total,
            Sums sums,
            Overview.Plot packets,
            Overview.Plot bits,
            Overview.Plot flows,
            List<Summary.SizeBin> sizes,
            List<Overview.Surge> surges,
            @Nullable Group other) {
        Overview.Plot plot(Measure measure) {
            return measure == Measure.BYTES ? bits : measure == Measure.PACKETS ? packets : flows;
        }
    }
}
