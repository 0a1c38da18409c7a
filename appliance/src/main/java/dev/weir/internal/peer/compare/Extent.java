package dev.weir.internal.peer.compare;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;

/**
 * The time of the whole windows that a probe has in a range.
 *
 * @param closedUntil the start of the window that is still being filled, or else {@code to}
 */
record Extent(Instant from, Instant to, Instant closedUntil) {
    void write(DataOutput out) throws IOException {
        out.writeLong(from.getEpochSecond());
        out.writeLong(to.getEpochSecond());
        out.writeLong(closedUntil.getEpochSecond());
    }

    static Extent read(DataInput in) throws IOException {
        return new Extent(
                Instant.ofEpochSecond(in.readLong()),
                Instant.ofEpochSecond(in.readLong()),
                Instant.ofEpochSecond(in.readLong()));
    }
}
