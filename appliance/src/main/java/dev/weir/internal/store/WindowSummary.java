package dev.weir.internal.store;

import dev.weir.Detail;
import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.estimate.Summary;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.store.format.SealedJson;
import dev.weir.sketch.SharedKeys;
import java.util.Base64;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a window without reading its flows. Stored, so docs/store.md lists the fields.
 *
 * @param lostRecords changes to the flow table that could not be stored
 * @param slotFlows flows by the slot of their first counted packet, with {@code slotFlowVariances}
 * @param candidates longer lists than {@code top}, packed; null in a window of the first release
 * @param countsMissed whether the lists also count packets that are in no record
 * @param surge whether the share of one-packet flows jumped
 * @param keys the stored form of {@link SharedKeys} over the records' keys, in Base64
 * @param snapshot the file with the flows of a window that is still open
 * @param flowsChecksum the CRC32C of the file with the flows; null if there is none, or an earlier release wrote it
 * @param details the names of its flows' {@link Detail}s, as text because a later release may have more; null if none
 * @param weights of the samples among its collected flows; null if none was sampled
 * @param rollup null unless it stands for windows that have been deleted
 */
public record WindowSummary(
        WindowId id,
        Totals totals,
        long records,
        long lostRecords,
        Estimate flows,
        List<Summary.SizeBin> sizeHistogram,
        List<Double> slotFlows,
        List<Double> slotFlowVariances,
        Tops top,
        @Nullable String candidates,
        boolean countsMissed,
        boolean surge,
        @Nullable String keys,
        @Nullable String snapshot,
        @Nullable String flowsChecksum,
        @Nullable List<String> details,
        @Nullable SampleWeights weights,
        @Nullable Rollup rollup)
        implements SealedJson.Versioned {
    /** The entries in each stored top list. */
    public static final int TOP = 25;

    public static final int MINIMA = 64;

    /** Of a window that has all its records. */
    public WindowSummary(
            WindowId id,
            Totals totals,
            long records,
            long lostRecords,
            Estimate flows,
            List<Summary.SizeBin> sizeHistogram,
            List<Double> slotFlows,
            List<Double> slotFlowVariances,
            Tops top,
            @Nullable String candidates,
            boolean countsMissed,
            boolean surge,
            @Nullable String keys,
            @Nullable String snapshot,
            @Nullable String flowsChecksum,
            @Nullable List<String> details,
            @Nullable SampleWeights weights) {
        this(
                id,
                totals,
                records,
                lostRecords,
                flows,
                sizeHistogram,
                slotFlows,
                slotFlowVariances,
                top,
                candidates,
                countsMissed,
                surge,
                keys,
                snapshot,
                flowsChecksum,
                details,
                weights,
                null);
    }

    @Override
    public int formatVersion() {
        return rollup == null ? totals.formatVersion() : 1;
    }

    /** The time that it vouches for. */
    public List<Rollup.Stretch> stretches() {
        if (rollup != null) {
            return rollup.stretches();
        }
        return totals.onlyLate()
                ? List.of()
                : List.of(new Rollup.Stretch(totals.from(), totals.until(), totals.ending()));
    }

    /** These sums as a rollup that has kept so many records, and could not read so many more. */
    public WindowSummary rolledUp(
            WindowId as, Rollup rolled, Totals.@Nullable ReplayMark replayed, long kept, long unread, String checksum) {
        // A year of rollups is read at once, so each has only short lists, and those only packed.
        Candidates lists = longLists().cutFor(Long.MAX_VALUE, as.seconds() > RollupFolder.HOUR ? 125 : 250);
        List<Double> anyKey = Collections.nCopies(Tops.KEYS.size(), (double) totals.bytes());
        return new WindowSummary(
                as,
                totals.reaching(replayed),
                kept,
                lostRecords + unread,
                flows,
                sizeHistogram,
                slotFlows,
                slotFlowVariances,
                new Tops(List.of(), List.of(), List.of(), List.of(), anyKey),
                encoded(lists),
                countsMissed,
                false,
                null,
                null,
                checksum,
                details,
                weights,
                rolled);
    }

    public SampleWeights weightsOrNone() {
        return weights == null ? SampleWeights.NONE : weights;
    }

    public Estimate sizeOneFlows() {
        return sizeHistogram.get(0).flows();
    }

    public Optional<SharedKeys> sharedKeys() throws FormatException {
        return keys == null
                ? Optional.empty()
                : Optional.of(SharedKeys.fromBytes(Base64.getDecoder().decode(keys)));
    }

    public static String encoded(SharedKeys keys) {
        return Base64.getEncoder().encodeToString(keys.toBytes());
    }

    public static @Nullable List<String> encoded(Set<Detail> details) {
        return details.isEmpty()
                ? null
                : details.stream().sorted().map(WindowSummary::nameOf).toList();
    }

    private static String nameOf(Detail detail) {
        return detail.name().toLowerCase(Locale.ROOT);
    }

    public Set<Detail> knownDetails() {
        if (details == null) {
            return Set.of();
        }
        Set<Detail> known = EnumSet.allOf(Detail.class);
        known.removeIf(detail -> !details.contains(nameOf(detail)));
        return known;
    }

    public Candidates longLists() {
        return candidates == null ? Candidates.of(top) : PackedCandidates.unpack(candidates);
    }

    public static String encoded(Candidates lists) {
        return PackedCandidates.pack(lists);
    }

    /** Whether every packet that reached the meter is in a record. */
    public boolean exact() {
        return totals.lowestProbability() == 1;
    }

    /** Whether nothing came. Such a window needs no file of flows. */
    public boolean idle() {
        return records == 0 && totals.packets() == 0;
    }

    WindowSummary withSnapshot(String file) {
        return with(totals, file, flowsChecksum);
    }

    WindowSummary withFlowsChecksum(String checksum) {
        return with(totals, snapshot, checksum);
    }

    WindowSummary withTotals(Totals later) {
        return with(later, snapshot, flowsChecksum);
    }

    private WindowSummary with(Totals counted, @Nullable String file, @Nullable String checksum) {
        return new WindowSummary(
                id,
                counted,
                records,
                lostRecords,
                flows,
                sizeHistogram,
                slotFlows,
                slotFlowVariances,
                top,
                candidates,
                countsMissed,
                surge,
                keys,
                file,
                checksum,
                details,
                weights,
                rollup);
    }
}
