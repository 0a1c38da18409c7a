package dev.weir.internal.join;

import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.util.List;

/**
 * A pair of files that can go into a join: one window, or a file that is joined already.
 *
 * @param name that of the files
 * @param bytes of both
 */
record JoinInput(WindowId name, List<WindowSource.Stored> windows, long bytes) {
    long records() {
        return windows.stream().mapToLong(window -> window.summary().records()).sum();
    }

    boolean isJoined() {
        return windows.get(0).joined() != null;
    }

    /** Only windows of one kind share a file, so that it has just their columns. */
    String kind() {
        WindowSummary first = windows.get(0).summary();
        return (first.totals().collected() != null) + " " + first.details();
    }
}
