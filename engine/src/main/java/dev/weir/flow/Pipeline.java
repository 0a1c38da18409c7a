package dev.weir.flow;

import java.util.List;
import java.util.function.Consumer;

/** Carries packets to the shards, and their flows back to the sink. Called by the meter's thread only. */
interface Pipeline extends AutoCloseable {
    /** The parcel to fill. */
    HashedPackets parcel();

    /** Has that parcel metered, now or soon. */
    void submit();

    /** Delivers the flows that the parcels so far have ended, and then runs an action on each shard, on this thread. */
    void await(Consumer<Shard> action);

    /** The shards, which may be read between {@link #await} and the next {@link #submit}. */
    List<Shard> shards();

    @Override
    void close();
}
