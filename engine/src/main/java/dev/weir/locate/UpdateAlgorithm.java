package dev.weir.locate;

import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.LongFunction;

/** An update algorithm. It sends differences, and may count on each link to be ordered and reliable. */
interface UpdateAlgorithm {
    void add(long neighbour);

    void remove(long neighbour);

    void localChanged();

    /** Forgets all that a neighbour has said. */
    void forgetHeard(long neighbour);

    /** Takes it that a neighbour knows nothing. */
    void forgetSent(long neighbour);

    /** Reads one entry of an update. */
    void hear(long neighbour, ByteBuffer entry);

    /** Writes an entry for each thing that has changed. */
    void flush(LongFunction<UpdateNumbering> wires);

    /** The filters whose OR is a level of a link's filter. */
    List<OffHeapLongs> parts(long neighbour, int level);
}
