package dev.weir.internal.query;

import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What an overview takes from each summary. */
final class OverviewParts {
    private static final int MOST_STEPS = 10 * Series.MOST_BUCKETS;

    final List<WindowId> windows;
    final PlotExtent extent;
    final Series packets;
    final Series bytes;
    final Series flows;

    /** Empty, for the layers of a stack to copy. They come from records even without a filter. */
    final Series layer;

    final Histogram histogram = new Histogram();

    final List<Overview.Surge> surges = new ArrayList<>();
    private final List<WindowId> plotted;
    private final boolean unfiltered;

    /**
     * Starts with empty plots.
     *
     * @param last the length of a range that was counted back, whose windows may lie on both sides of a jump
     * @param common the extent that gives the steps, if not that of the windows
     */
    OverviewParts(
            List<WindowId> windows,
            @Nullable Duration last,
            boolean unfiltered,
            Measure stacked,
            @Nullable PlotExtent common)
            throws IOException {
        this.windows = windows;
        plotted = last == null ? windows : longestStretch(windows, last);
        this.unfiltered = unfiltered;
        extent = PlotExtent.of(windows, plotted);
        PlotExtent steps = common == null ? extent : covering(common, extent);
        packets = new Series(plotted, steps.step(Measure.PACKETS));
        bytes = new Series(plotted, steps.step(Measure.BYTES));
        flows = new Series(plotted, steps.step(Measure.FLOWS));
        layer = new Series(plotted, steps.step(stacked));
    }

    /** A window or two may have come since the common extent was found, but not so many that its steps are absurd. */
    private static PlotExtent covering(PlotExtent common, PlotExtent own) throws IOException {
        long step = Math.min(common.step(Measure.BYTES), common.step(Measure.FLOWS));
        if ((own.to() - own.from()) / step > MOST_STEPS) {
            throw new IOException("its windows changed while it was asked");
        }
        return common;
    }

    /** One time axis across a jump of years would show nothing. */
    private static List<WindowId> longestStretch(List<WindowId> windows, Duration longestGap) {
        List<WindowId> longest = List.of();
        int from = 0;
        for (int to = 1; to <= windows.size(); to++) {
            if (to == windows.size()
                    || windows.get(to)
                            .start()
                            .minus(longestGap)
                            .isAfter(windows.get(to - 1).end())) {
                longest = to - from >= longest.size() ? windows.subList(from, to) : longest;
                from = to;
            }
        }
        return longest;
    }

    void add(WindowSummary window) {
        if (unfiltered) {
            histogram.add(window.sizeHistogram());
        }
        if (window.id().compareTo(plotted.get(0)) >= 0 && window.id().compareTo(plotted.get(plotted.size() - 1)) <= 0) {
            plot(window);
        }
    }

    private void plot(WindowSummary window) {
        Totals totals = window.totals();
        Stream.of(packets, bytes, flows, layer).forEach(series -> series.cover(window));
        flows.allowForSampling(window);
        layer.allowForSampling(window);
        if (window.surge()) {
            double share = window.sizeOneFlows().estimate() / window.flows().estimate();
            surges.add(new Overview.Surge(window.id().start(), totals.until(), Math.min(1, share)));
        }
        Totals.Collected collected = totals.collected();
        if (!unfiltered || (collected != null && collected.sampled())) {
            packets.allowForSampling(window);
            bytes.allowForSampling(window);
        }
        if (!unfiltered) {
            return;
        }
        packets.add(
                window.id(),
                slot -> (double) totals.slotPackets().get(slot),
                slot -> collected == null ? 0 : collected.slotPacketVariances().get(slot));
        bytes.add(
                window.id(),
                slot -> (double) totals.slotBytes().get(slot),
                slot -> collected == null ? 0 : collected.slotByteVariances().get(slot));
        flows.add(window.id(), window.slotFlows()::get, window.slotFlowVariances()::get);
    }
}
