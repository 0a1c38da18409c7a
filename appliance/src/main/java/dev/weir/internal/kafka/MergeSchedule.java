package dev.weir.internal.kafka;

import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * When to merge the windows that have new parts. A merge reads all the parts of its window, so the wait grows with
 * their number: a small fleet shows at once, and a large one is not merged again for every few parts.
 *
 * <p>Its time is counted in turns, of which a busy collector has fewer. By the wall clock, one that had fallen behind
 * would take its own slowness for pauses, merge more often, and fall further behind.
 */
final class MergeSchedule {
    static final long TURN_MILLIS = 250;
    /** A window is due once no part has come for this long for each that it has. */
    static final long PAUSE_MILLIS_A_PART = 10;
    /** If parts keep coming, it is due once the first of them has waited this long for each. */
    private static final long MOST_MILLIS_A_PART = 50;

    record Due(String window, long parts) {}

    private record Waiting(long parts, long firstCame, long lastCame) {
        boolean isDue(long now) {
            return now - lastCame >= parts * PAUSE_MILLIS_A_PART || now - firstCame >= parts * MOST_MILLIS_A_PART;
        }
    }

    private final NavigableMap<String, Waiting> windows = new TreeMap<>();
    private long now;

    void nextTurn() {
        now += TURN_MILLIS;
    }

    boolean has(String window) {
        return windows.containsKey(window);
    }

    /** Notes a new part. {@code earlierParts} counts only if the window is not waiting already. */
    void add(String window, long earlierParts) {
        Waiting before = windows.getOrDefault(window, new Waiting(earlierParts, now, now));
        windows.put(window, new Waiting(before.parts + 1, before.firstCame, now));
    }

    /** The newest goes first, so that a probe's backlog does not hold up the present. */
    Optional<Due> takeDue() {
        Optional<Due> due = windows.descendingMap().entrySet().stream()
                .filter(window -> window.getValue().isDue(now))
                .map(window -> new Due(window.getKey(), window.getValue().parts))
                .findFirst();
        due.ifPresent(taken -> windows.remove(taken.window));
        return due;
    }
}
