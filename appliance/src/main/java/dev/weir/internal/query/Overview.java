package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.Tops;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that the page shows of a range. docs/api.md lists the fields.
 *
 * @param topMerged whether the top lists join those of the windows' summaries, instead of coming from the flows
 * @param topNames null, like the next six, if no window has such fields or the list is left out
 * @param topProbes in a fleet, the totals of each probe that answered
 * @param topUnsure in a fleet, the lists that may lack a row; null if there are none
 * @param surges the windows whose share of one-packet flows jumped
 * @param stack null unless it was asked for
 */
public record Overview(
        Coverage coverage,
        Estimate packets,
        Estimate bytes,
        Estimate flows,
        Plot packetsPerSecond,
        Plot bitsPerSecond,
        Plot flowsPerSecond,
        List<Summary.SizeBin> sizeHistogram,
        Tops top,
        boolean topMerged,
        @Nullable List<Entry> topNames,
        @Nullable List<Entry> topNetworks,
        @Nullable List<Entry> topCountries,
        @Nullable List<Entry> topAses,
        @Nullable List<Row> topExporters,
        @Nullable List<Row> topInterfaces,
        @Nullable List<Row> topOutputInterfaces,
        @Nullable List<Row> topProbes,
        @Nullable List<String> topUnsure,
        @Nullable LeftOut leftOut,
        List<Surge> surges,
        @Nullable Stack stack) {

    /** One measure over time, by its heaviest groups. {@code other} is null if they are all there is. */
    public record Stack(List<Layer> layers, @Nullable Layer other) {}

    /** A group's sums over the range, and its rate. */
    public record Layer(Row row, Plot plot) {}
    /** A name, a network, a country or an autonomous system, under the name of the filter that finds it. */
    public record Entry(
            @Nullable String name,
            @Nullable String network,
            @Nullable String country,
            @Nullable Long as,
            @Nullable String asName,
            Estimate flows,
            Estimate packets,
            Estimate bytes) {
        static Entry of(Row sums) {
            Map<FlowField, Object> key = sums.key();
            return new Entry(
                    (String) key.get(FlowField.SERVER_NAME),
                    (String) key.get(FlowField.SRC_NETWORK),
                    (String) key.get(FlowField.SRC_COUNTRY),
                    (Long) key.get(FlowField.SRC_AS),
                    (String) key.get(FlowField.SRC_AS_NAME),
                    sums.flows(),
                    sums.packets(),
                    sums.bytes());
        }
    }

    /** Lists that the flows have the fields for, and that are not given. */
    public record LeftOut(List<String> lists, Cause cause) {
        /** Why. */
        public enum Cause {
            LONG_RANGE,
            ONLY_SUMMARIES
        }
    }

    /** A rate over time. */
    public record Plot(long stepSeconds, List<Point> points) {}

    /** The rate from a time on, for one step; null where nothing was metered. */
    public record Point(Instant time, @Nullable Estimate rate) {}

    /** A marked window. */
    public record Surge(Instant from, Instant to, double sizeOneShare) {}
}
