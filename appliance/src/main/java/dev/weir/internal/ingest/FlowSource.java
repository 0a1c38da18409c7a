package dev.weir.internal.ingest;

import dev.weir.internal.store.Totals;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Where a service's collected flows come from. Beside a {@link Source} of packets it is given a thread of its own. */
public interface FlowSource extends Closeable {
    String name();

    Source.State state();

    /** Its exporters for the status, as an {@link ExporterWatch} gives them. Any thread may ask. */
    default Reception reception() {
        return new Reception(Reception.Sockets.NONE, 0, 0, 0, Map.of(), List.of());
    }

    /** Whether the source can be made to wait for the store, as a file at full speed can and a socket cannot. */
    boolean canWait();

    /**
     * Feeds and ticks the intake until the input ends or {@code stop} says so, and flushes its collector at the end.
     *
     * @param stored how far earlier replays into this folder reached
     */
    void run(FlowIntake flows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) throws IOException;
}
