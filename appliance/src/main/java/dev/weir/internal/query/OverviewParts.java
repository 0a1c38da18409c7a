package dev.weir.internal.query;

import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What an overview takes from each summary. */
final class OverviewParts {
    /** A long flow starts anew in each window, which shows as a comb in a plot of new flows with a finer step. */
    private static final int FEW_WINDOWS = 3;

    final List<WindowId> windows;
    final Series packets;
    final Series bytes;
    final Series flows;
    final Histogram histogram = new Histogram();

    final List<Overview.Surge> surges = new ArrayList<>();
    private final boolean unfiltered;

    OverviewParts(List<WindowId> windows, boolean unfiltered) {
        this.windows = windows;
        this.unfiltered = unfiltered;
        int slot = windows.stream().mapToInt(WindowId::slotSeconds).max().orElse(1);
        int longest = windows.stream().mapToInt(WindowId::seconds).max().orElse(1);
        packets = new Series(windows, slot);
        bytes = new Series(windows, slot);
        flows = new Series(windows, windows.size() > FEW_WINDOWS ? longest : slot);
    }

    void add(WindowSummary window) {
        Totals totals = window.totals();
        Stream.of(packets, bytes, flows).forEach(series -> series.cover(window));
        flows.allowForSampling(window);
        if (window.surge()) {
            double share = window.sizeOneFlows().estimate() / window.flows().estimate();
            surges.add(new Overview.Surge(window.id().start(), totals.until(), Math.min(1, share)));
        }
        if (!unfiltered) {
            packets.allowForSampling(window);
            bytes.allowForSampling(window);
            return;
        }
        packets.add(window.id(), slot -> (double) totals.slotPackets().get(slot), slot -> 0);
        bytes.add(window.id(), slot -> (double) totals.slotBytes().get(slot), slot -> 0);
        flows.add(window.id(), window.slotFlows()::get, window.slotFlowVariances()::get);
        histogram.add(window.sizeHistogram());
    }
}
