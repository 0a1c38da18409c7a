package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.FormatException;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.store.Candidates;
import dev.weir.internal.store.Outage;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** Adds up the summaries that several meters made of the same stretch of the clock. */
public final class WindowMerger {
    private static final SharedKeys NO_KEYS = SharedKeys.of(new MinWiseSketch(WindowSummary.MINIMA, 0));

    private final WindowId id;
    private final List<Totals> totals = new ArrayList<>();
    private final EstimateSum flows = new EstimateSum();
    private final Histogram histogram = new Histogram();
    private final WindowTops tops = new WindowTops();
    private final TotalsSum sums = new TotalsSum();
    private final double[] slotPacketVariances;
    private final double[] slotByteVariances;
    private final long[] slotPackets;
    private final long[] slotBytes;
    private final double[] slotFlows;
    private final double[] slotVariances;
    private final Set<Detail> details = EnumSet.noneOf(Detail.class);
    private SharedKeys keys = NO_KEYS;
    private String meter = "";
    private double meteredProbability = 1;
    private long records;
    private long lostRecords;
    private boolean surge;
    private boolean countsMissed;

    public WindowMerger(WindowId window) {
        id = new WindowId(window.start(), window.seconds(), 0);
        slotPackets = new long[id.slots()];
        slotBytes = new long[id.slots()];
        slotPacketVariances = new double[id.slots()];
        slotByteVariances = new double[id.slots()];
        slotFlows = new double[id.slots()];
        slotVariances = new double[id.slots()];
    }

    /** The windows of one meter, as after its restart, must come together. Only its first counts toward overlap. */
    public void add(String from, WindowSummary window) throws FormatException {
        totals.add(window.totals());
        records += window.records();
        lostRecords += window.lostRecords();
        surge |= window.surge();
        flows.add(window.flows());
        histogram.add(window.sizeHistogram());
        Arrays.setAll(
                slotPackets,
                slot -> TotalsSum.plus(
                        slotPackets[slot], window.totals().slotPackets().get(slot)));
        Arrays.setAll(
                slotBytes,
                slot -> TotalsSum.plus(
                        slotBytes[slot], window.totals().slotBytes().get(slot)));
        Arrays.setAll(slotFlows, slot -> slotFlows[slot] + window.slotFlows().get(slot));
        Arrays.setAll(
                slotVariances,
                slot -> slotVariances[slot] + window.slotFlowVariances().get(slot));
        sums.add(window);
        Totals.Collected collected = window.totals().collected();
        if (collected != null) {
            Arrays.setAll(
                    slotPacketVariances,
                    slot -> slotPacketVariances[slot]
                            + collected.slotPacketVariances().get(slot));
            Arrays.setAll(
                    slotByteVariances,
                    slot -> slotByteVariances[slot]
                            + collected.slotByteVariances().get(slot));
        } else {
            meteredProbability = Math.min(meteredProbability, window.totals().lowestProbability());
        }
        tops.add(window);
        details.addAll(window.knownDetails());
        countsMissed |= window.countsMissed();
        if (!from.equals(meter)) {
            keys = window.sharedKeys().map(keys::merge).orElse(keys);
        }
        meter = from;
    }

    public WindowSummary merged() {
        boolean late = totals.stream().allMatch(Totals::onlyLate);
        List<Totals> vouching =
                totals.stream().filter(part -> late || !part.onlyLate()).toList();
        Totals last = Collections.max(vouching, Comparator.comparing(Totals::until));
        Totals sum = new Totals(
                Collections.min(vouching, Comparator.comparing(Totals::from)).from(),
                last.until(),
                last.ending(),
                sums.packets,
                sums.bytes,
                totals.stream().mapToLong(Totals::largestPacketBytes).max().orElseThrow(),
                totals.stream().mapToDouble(Totals::lowestProbability).min().orElseThrow(),
                totals.stream().mapToLong(Totals::droppedFrames).sum(),
                LongStream.of(slotPackets).boxed().toList(),
                LongStream.of(slotBytes).boxed().toList(),
                null,
                Outage.joined(
                        totals.stream()
                                .flatMap(part -> part.outagesOrNone().stream())
                                .toList(),
                        Outage.MOST),
                sums.collected(late, slotPacketVariances, slotByteVariances));
        Candidates lists = tops.merged().cutFor(sum.bytes());
        return new WindowSummary(
                id,
                sum,
                records,
                lostRecords,
                flows.total().within((double) records, sums.mostFlows()),
                histogram.bins(),
                DoubleStream.of(slotFlows).boxed().toList(),
                DoubleStream.of(slotVariances).boxed().toList(),
                lists.tops(),
                WindowSummary.encoded(lists),
                countsMissed,
                surge,
                WindowSummary.encoded(keys),
                null,
                null,
                WindowSummary.encoded(details),
                sums.anyCollected && sum.lowestProbability() < 1 ? weights() : null);
    }

    /** A meter's totals are exact, so its sampling pads only the count of flows. */
    private SampleWeights weights() {
        return sums.weights.max(new SampleWeights(1 / meteredProbability - 1, 0, 0, false));
    }
}
