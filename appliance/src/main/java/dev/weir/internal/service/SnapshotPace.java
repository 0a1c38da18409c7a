package dev.weir.internal.service;

import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.Totals;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Says which open window is due for a snapshot. Those that have changed share one budget, in such a way that a small
 * one does not wait for the sake of a large one. Any thread may note a look, but the rest is for one at a time.
 */
final class SnapshotPace {
    private static final long SECOND = 1_000_000_000L;
    /** A snapshot costs under a microsecond a record: a third of a core for a page that is open, else under 1%. */
    private static final long WATCHED_NANOS_PER_RECORD = 2500;

    private static final long UNWATCHED_NANOS_PER_RECORD = 300_000;
    /** Collected flows are late as it is, so they get all of that 1%. */
    private static final long UNWATCHED_NANOS_PER_COLLECTED = 30_000;
    /** For the files, which cost a few milliseconds however few records they have. */
    private static final long NANOS_PER_WINDOW = SECOND / 16;

    private static final long WATCH_NANOS = 15 * SECOND;

    private static final class Open {
        final OpenWindow window;
        /** The totals of the last snapshot, or at first those with which the window began. */
        Totals shown;

        long shownAt;

        Open(OpenWindow window, long shownAt) {
            this.window = window;
            this.shownAt = shownAt;
            shown = window.totals();
        }

        @SuppressWarnings("ReferenceEquality") // A collected window gets new totals only when it has changed.
        boolean hasChanged() {
            Totals totals = window.totals();
            return totals.collected() != null
                    ? totals != shown
                    : totals.until().isAfter(totals.from()) && !totals.until().equals(shown.until());
        }
    }

    private final LongSupplier ticker;
    private final List<Open> all = new ArrayList<>();
    private volatile long lastLook;
    private long lastSnapshotAt;

    SnapshotPace(LongSupplier ticker) {
        this.ticker = ticker;
        lastSnapshotAt = ticker.getAsLong();
        lastLook = lastSnapshotAt - WATCH_NANOS;
    }

    void add(OpenWindow window) {
        all.add(new Open(window, lastSnapshotAt));
    }

    void remove(OpenWindow window) {
        for (int i = all.size() - 1; i >= 0; i--) {
            if (all.get(i).window.equals(window)) {
                all.remove(i);
            }
        }
    }

    void noteLook() {
        lastLook = ticker.getAsLong();
    }

    /** The window that is most overdue, if any is, which then counts as shown. */
    @Nullable
    OpenWindow takeDue() {
        long now = ticker.getAsLong();
        List<Open> changed = new ArrayList<>();
        for (Open open : all) {
            if (open.hasChanged()) {
                changed.add(open);
            }
        }
        Open due = null;
        long longest = 0;
        for (Open open : changed) {
            long overdue = now - open.shownAt - pause(open, changed, now);
            if (overdue > longest) {
                longest = overdue;
                due = open;
            }
        }
        if (due == null) {
            return null;
        }
        due.shown = due.window.totals();
        due.shownAt = now;
        lastSnapshotAt = now;
        return due.window;
    }

    private long pause(Open open, List<Open> changed, long now) {
        long size = open.window.table().size();
        long records = 0;
        for (Open other : changed) {
            records += Math.min(size, other.window.table().size());
        }
        long unwatched = open.shown.collected() == null ? UNWATCHED_NANOS_PER_RECORD : UNWATCHED_NANOS_PER_COLLECTED;
        long perRecord = now - lastLook < WATCH_NANOS ? WATCHED_NANOS_PER_RECORD : unwatched;
        return Math.max(Math.max(SECOND, changed.size() * NANOS_PER_WINDOW), records * perRecord);
    }
}
