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
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** Adds up the summaries of windows that start within one stretch of the clock, from one meter or several. */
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
        sums.add(window);
        addSlots(window);
        if (window.totals().collected() == null) {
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

    /** A slot that lies across several of these is shared out by time. What lies past the end goes to the last. */
    private void addSlots(WindowSummary window) {
        Totals own = window.totals();
        Totals.Collected collected = own.collected();
        int length = window.id().slotSeconds();
        int step = id.slotSeconds();
        long offset = window.id().start().getEpochSecond() - id.start().getEpochSecond();
        for (int slot = 0; slot < own.slotPackets().size(); slot++, offset += length) {
            for (long done = 0; done < length; ) {
                long next = Math.min(length, done + step - (offset + done) % step);
                int into = (int) Math.min((offset + done) / step, slotPackets.length - 1);
                double share = (double) (next - done) / length;
                slotPackets[into] =
                        TotalsSum.plus(slotPackets[into], part(own.slotPackets().get(slot), done, next, length));
                slotBytes[into] =
                        TotalsSum.plus(slotBytes[into], part(own.slotBytes().get(slot), done, next, length));
                slotFlows[into] += share * window.slotFlows().get(slot);
                slotVariances[into] += share * window.slotFlowVariances().get(slot);
                if (collected != null) {
                    slotPacketVariances[into] +=
                            share * collected.slotPacketVariances().get(slot);
                    slotByteVariances[into] +=
                            share * collected.slotByteVariances().get(slot);
                }
                done = next;
            }
        }
    }

    /** The parts of a count add up to it exactly. */
    private static long part(long count, long from, long to, int length) {
        return count / length * (to - from) + count % length * to / length - count % length * from / length;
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
