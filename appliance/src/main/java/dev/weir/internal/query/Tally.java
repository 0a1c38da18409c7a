package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.internal.store.Outage;
import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowSummary;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the summaries of some windows add up to. That of a joined file is kept, as its windows never change. */
final class Tally {
    final EstimateSum flows = new EstimateSum();
    final TotalsSum sums = new TotalsSum();
    final Set<Detail> details = EnumSet.noneOf(Detail.class);
    final Stretches stretches = new Stretches();
    final List<Outage> outages = new ArrayList<>();
    int windows;
    long records;
    long largestPacket;
    long droppedFrames;
    long lostRecords;
    boolean countsMissed;
    Sampling sampling = Sampling.NONE;

    /** Without what rollups have left out, which their summaries still count. */
    double lowestProbability = 1;

    Coverage.@Nullable Rollups rollups;

    @Nullable
    Instant from;

    void add(WindowSummary summary) {
        Totals totals = summary.totals();
        flows.add(summary.flows());
        sums.add(summary);
        details.addAll(summary.knownDetails());
        stretches.add(summary);
        outages.addAll(totals.outagesOrNone());
        windows++;
        records += summary.records();
        largestPacket = Math.max(largestPacket, totals.largestPacketBytes());
        droppedFrames += totals.droppedFrames();
        lostRecords += summary.lostRecords();
        countsMissed |= summary.countsMissed();
        sampling = sampling.or(Sampling.ofRecords(summary));
        lowestProbability = Math.min(lowestProbability, totals.lowestProbability());
        Rollup rollup = summary.rollup();
        if (rollup != null) {
            add(Coverage.Rollups.of(summary, rollup));
            countsMissed |= rollup.sampled();
        }
        // A replay's window also vouches for the silence before it, which may lie outside the range.
        Instant start = summary.id().start();
        reachBack(totals.from().isAfter(start) ? totals.from() : start);
    }

    void add(Tally other) {
        flows.add(other.flows);
        sums.add(other.sums);
        details.addAll(other.details);
        stretches.add(other.stretches);
        outages.addAll(other.outages);
        windows += other.windows;
        records += other.records;
        largestPacket = Math.max(largestPacket, other.largestPacket);
        droppedFrames += other.droppedFrames;
        lostRecords += other.lostRecords;
        countsMissed |= other.countsMissed;
        sampling = sampling.or(other.sampling);
        lowestProbability = Math.min(lowestProbability, other.lowestProbability);
        if (other.rollups != null) {
            add(other.rollups);
        }
        if (other.from != null) {
            reachBack(other.from);
        }
    }

    private void add(Coverage.Rollups more) {
        rollups = rollups == null ? more : rollups.and(more);
    }

    private void reachBack(Instant start) {
        from = from == null || start.isBefore(from) ? start : from;
    }
}
