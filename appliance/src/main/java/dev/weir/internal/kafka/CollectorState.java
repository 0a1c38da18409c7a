package dev.weir.internal.kafka;

import java.util.Optional;

/** What the page needs of a collector. Any thread may call. */
public interface CollectorState {
    /** The brokers, as the user named them. */
    String bootstrap();

    Optional<String> fault();

    /** Empty while this instance has no copy that it can read. */
    Optional<FleetView> view();

    String state();

    /** How many this instance merges. */
    int partitions();
}
