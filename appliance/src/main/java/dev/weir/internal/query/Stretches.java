package dev.weir.internal.query;

import dev.weir.internal.store.Rollup;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The time that some windows vouch for, and the gaps in it. Late records for a time do not fill its gap. */
final class Stretches {
    private record Stretch(Instant from, Instant until, Totals.Ending ending) {
        Stretch(Totals totals) {
            this(totals.from(), totals.until(), totals.ending());
        }

        Coverage.Cause causeAfter() {
            return switch (ending) {
                case STOP -> Coverage.Cause.STOP;
                case CRASH, OPEN -> Coverage.Cause.CRASH;
                case WINDOW -> Coverage.Cause.MISSING;
            };
        }
    }

    private final List<Stretch> stretches = new ArrayList<>();
    private @Nullable Instant lateFrom;
    private @Nullable Instant lateUntil;
    private boolean anyCollectedOpen;
    /** The one that ends last, once the gaps have been found. */
    private @Nullable Stretch latest;

    void add(WindowSummary window) {
        Totals totals = window.totals();
        anyCollectedOpen |= totals.collected() != null && totals.ending() == Totals.Ending.OPEN;
        if (totals.onlyLate()) {
            addLate(window.id().start(), window.id().end());
        } else {
            for (Rollup.Stretch part : window.stretches()) {
                stretches.add(new Stretch(part.from(), part.until(), part.ending()));
            }
        }
    }

    void add(Stretches other) {
        anyCollectedOpen |= other.anyCollectedOpen;
        stretches.addAll(other.stretches);
        if (other.lateFrom != null && other.lateUntil != null) {
            addLate(other.lateFrom, other.lateUntil);
        }
    }

    private void addLate(Instant from, Instant until) {
        lateFrom = lateFrom == null || from.isBefore(lateFrom) ? from : lateFrom;
        lateUntil = lateUntil == null || until.isAfter(lateUntil) ? until : lateUntil;
    }

    /** Call it before {@link #until()} and {@link #isOpen()}. */
    List<Coverage.Gap> findGaps(WindowSource catalog) {
        // After a change of --window, the order of the windows' names is not the order of their contents.
        stretches.sort(Comparator.comparing(Stretch::from));
        List<Coverage.Gap> gaps = new ArrayList<>();
        Stretch last = null;
        for (Stretch next : stretches) {
            if (last != null && next.from.isAfter(last.until)) {
                gaps.add(new Coverage.Gap(last.until, next.from, last.causeAfter()));
            }
            last = last == null || !next.until.isBefore(last.until) ? next : last;
        }
        latest = last;
        if (lateFrom != null && lateUntil != null) {
            Instant vouched = stretches.isEmpty() ? lateUntil : stretches.get(0).from;
            Stretch before = lateFrom.isBefore(vouched) ? lastBefore(catalog, vouched) : null;
            if (before != null && before.until.isBefore(vouched)) {
                gaps.add(new Coverage.Gap(
                        Collections.max(List.of(lateFrom, before.until)), vouched, before.causeAfter()));
            }
            boolean wentDown = last != null && last.ending != Totals.Ending.WINDOW && last.ending != Totals.Ending.OPEN;
            if (last != null && wentDown && lateUntil.isAfter(last.until)) {
                gaps.add(new Coverage.Gap(last.until, lateUntil, last.causeAfter()));
            }
        }
        return gaps;
    }

    /** Looks outside the range. The time before a service first ran is no gap. */
    private static @Nullable Stretch lastBefore(WindowSource catalog, Instant time) {
        List<WindowId> earlier;
        try {
            earlier = catalog.list(new TimeRange(null, time, null));
        } catch (IOException justListedForTheQuery) {
            return null;
        }
        for (int i = earlier.size() - 1; i >= 0; i--) {
            Totals totals = catalog.find(earlier.get(i), new ArrayList<>())
                    .map(window -> window.summary().totals())
                    .orElse(null);
            if (totals != null && !totals.onlyLate() && totals.from().isBefore(time)) {
                return new Stretch(totals);
            }
        }
        return null;
    }

    @Nullable
    Instant until() {
        return latest == null || (lateUntil != null && lateUntil.isAfter(latest.until)) ? lateUntil : latest.until;
    }

    /** Whether the last window is still being filled, or one that waits for late records. */
    boolean isOpen() {
        return anyCollectedOpen || (latest != null && latest.ending == Totals.Ending.OPEN);
    }
}
