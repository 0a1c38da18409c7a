package dev.weir.internal.ingest;

import dev.weir.internal.store.Totals;
import java.io.Closeable;
import java.io.IOException;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Where a service's packets come from. */
public interface Source extends Closeable {
    /** What the service is doing. */
    enum State {
        CAPTURING,
        RECEIVING,
        REPLAYING,
        FINISHED
    }

    String name();

    /** Whether it can give the packets up to a mark once more. */
    default boolean canRepeat(Totals.ReplayMark mark) throws IOException {
        return false;
    }

    State state();

    /** Whether the source can be made to wait for the store, as a file at full speed can and a link cannot. */
    boolean canWait();

    /**
     * Feeds the windows, and ticks them about ten times a second, until the input ends or {@code stop} says so.
     *
     * @param stored how far earlier replays into this folder reached
     */
    void run(Intake windows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) throws IOException;
}
