package dev.weir.internal.store;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where queries find windows. */
public interface WindowSource {
    /**
     * A window, with the file of its flows if there is one.
     *
     * @param summary if the window is joined, without its top lists and keys, which {@link #whole} has
     * @param missingProbes of a fleet's window, those that have not sent their part
     * @param joined the file that it shares with other windows, if any
     */
    record Stored(
            WindowSummary summary,
            @Nullable Path flows,
            List<String> missingProbes,
            @Nullable JoinedFile joined) {
        public Stored(WindowSummary summary, @Nullable Path flows, List<String> missingProbes) {
            this(summary, flows, missingProbes, null);
        }

        public Stored(WindowSummary summary, @Nullable Path flows) {
            this(summary, flows, List.of());
        }

        /** The summary as it was first stored. */
        public WindowSummary whole() throws IOException {
            return joined == null ? summary : joined.summaryOf(summary.id());
        }

        /** Where its records start in the file of flows. */
        public long firstRow() {
            return joined == null ? 0 : joined.firstRow(summary.id());
        }
    }

    /** Asks that no window be joined until the result is closed, so that the files that are found stay. */
    default Closeable hold() {
        return () -> {};
    }

    /** The address filters and key sketches of the files, as far as there are any. Close the result. */
    default FileSketches sketches() {
        return FileSketches.NONE;
    }

    /** Whether any of some listed windows has since gone into a rollup, which a new listing would have instead. */
    default boolean anyRolledUp(List<WindowId> ids) throws IOException {
        return false;
    }

    /** The windows in a range, by time. */
    List<WindowId> list(TimeRange range) throws IOException;

    /** Empty if the window has gone or has no snapshot yet; or is unreadable, which is added to {@code damage}. */
    Optional<Stored> find(WindowId id, List<String> damage);
}
