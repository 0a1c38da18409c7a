package dev.weir.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Finds the windows of the last stretch of time. Their dates alone cannot tell, as a clock may have been wrong for some
 * of them, so this also follows the order in which they were stored. Late records say nothing of the clock, so
 * their windows go by their dates.
 */
final class Recency {
    private static final Duration DAY = Duration.ofDays(1);

    /** So few packets cannot vouch for a day of silence before them. */
    private static final int FEW_PACKETS = 16;

    private final Function<WindowId, Optional<Totals>> totals;
    private final Instant now;

    Recency(Function<WindowId, Optional<Totals>> totals, Instant now) {
        this.totals = totals;
        this.now = now;
    }

    List<WindowId> last(Duration length, Collection<WindowId> all) {
        List<WindowId> stored = all.stream()
                .sorted(Comparator.comparingLong(WindowId::number).reversed())
                .toList();
        for (int newest = 0; newest < stored.size(); newest++) {
            Optional<Instant> end = totals.apply(stored.get(newest))
                    .filter(window -> !window.onlyLate())
                    .map(Totals::until);
            if (end.isPresent()) {
                Set<WindowId> walked = walkBack(
                        stored.subList(newest, stored.size()), end.get().minus(length));
                TimeRange dated = new TimeRange(
                        end.get().minus(length), end.get().plus(length).plusNanos(1), null);
                Set<Instant> starts = new HashSet<>();
                for (WindowId id : walked) {
                    starts.add(id.start());
                }
                return all.stream()
                        .filter(id -> dated.takes(id)
                                || walked.contains(id)
                                || (starts.contains(id.start()) && isCollected(id)))
                        .toList();
            }
        }
        // All that is left is late, or has no snapshot yet.
        Optional<Instant> end =
                all.stream().filter(this::isCollected).map(WindowId::end).max(Instant::compareTo);
        return end.isEmpty()
                ? List.of()
                : all.stream()
                        .filter(new TimeRange(end.get().minus(length), null, null)::takes)
                        .toList();
    }

    /** A jump of the clock takes no time, so the range's start jumps with it. */
    private Set<WindowId> walkBack(List<WindowId> newestFirst, Instant from) {
        Set<WindowId> taken = new HashSet<>();
        Instant start = from;
        WindowId later = newestFirst.get(0);
        // The lowest number down to which none is missing, from that of the later window.
        long unbroken = later.number();
        for (WindowId id : newestFirst) {
            unbroken -= id.number() == unbroken - 1 ? 1 : 0;
            boolean follows = id.end().equals(later.start()) && id.seconds() == later.seconds();
            if (!follows && id.number() != later.number()) {
                if (isAside(id, later)) {
                    continue;
                }
                start = start.minus(id.end().equals(later.start()) ? Duration.ZERO : jump(id, later, unbroken, taken));
            }
            if (!id.end().isAfter(start)) {
                break;
            }
            taken.add(id);
            later = id;
            unbroken = id.number();
        }
        return taken;
    }

    /** Whether a window is late, or is of the other kind and runs beside the later one. */
    private boolean isAside(WindowId id, WindowId later) {
        Totals window = totals.apply(id).orElse(null);
        return window != null
                && (window.onlyLate()
                        || (id.end().isAfter(later.start()) && (window.collected() != null) != isCollected(later)));
    }

    private boolean isCollected(WindowId id) {
        return totals.apply(id).map(Totals::collected).isPresent();
    }

    /** How far the clock jumped between two windows. It is zero if the time between them really passed. */
    private Duration jump(WindowId earlier, WindowId later, long unbroken, Set<WindowId> since) {
        Totals before = totals.apply(earlier).orElse(null);
        Totals after = totals.apply(later).orElse(null);
        if (before == null || after == null) {
            return Duration.ZERO;
        }
        Instant resumed = Collections.max(List.of(after.from(), later.start()));
        Duration step = Duration.between(before.until(), resumed);
        boolean whileRunning = before.ending() == Totals.Ending.WINDOW && earlier.number() == unbroken;
        boolean unwatched = whileRunning && after.from().isAfter(before.until());
        boolean unlikely = step.compareTo(DAY) > 0
                && ((whileRunning && haveFewPackets(since)) || (isToCome(resumed) && !isToCome(before.until())));
        return step.isNegative() || unwatched || unlikely ? step : Duration.ZERO;
    }

    private boolean haveFewPackets(Set<WindowId> windows) {
        return windows.stream()
                        .flatMap(id -> totals.apply(id).stream())
                        .mapToLong(Totals::packets)
                        .sum()
                <= FEW_PACKETS;
    }

    private boolean isToCome(Instant time) {
        return time.isAfter(now.plus(DAY));
    }
}
