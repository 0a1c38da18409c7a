package dev.weir.internal.peer.compare;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.TimeRange;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Which packets a probe is to count. It starts the arguments of each call.
 *
 * @param from null, as {@code to} may be, for no limit
 * @param where in the language of {@code --where}; empty for all
 */
record CountRequest(@Nullable Instant from, @Nullable Instant to, String where) {
    /** Answered by an {@link Extent}, if there are any windows. */
    static final int EXTENT = 64;
    /** With a number of differences and a seed. Answered by {@link CountedRange}. */
    static final int SKETCH = 65;
    /** With a seed, the time inside the edges and hashes of keys. Answered by those flows, then by those at an edge. */
    static final int FLOWS = 66;

    /** Their hashes fit into a request, and their sketch into an answer. */
    static final int MAX_DIFFERENCES = 25_000;

    static final int MAX_WHERE = 8000;

    private static final int VERSION = 1;

    TimeRange range() {
        return new TimeRange(from, to, null);
    }

    FlowFilter filter() {
        return where.isEmpty() ? FlowFilter.ALL : FlowFilter.ALL.where(where);
    }

    void write(DataOutput out) throws IOException {
        out.writeByte(VERSION);
        writeTime(out, from);
        writeTime(out, to);
        out.writeUTF(where);
    }

    static CountRequest read(DataInput in) throws IOException {
        Body.requireVersion(in, VERSION);
        CountRequest request = new CountRequest(readTime(in), readTime(in), in.readUTF());
        Arguments.range("the length of the filter", request.where.length(), 0, MAX_WHERE);
        return request;
    }

    static void writeTime(DataOutput out, @Nullable Instant time) throws IOException {
        out.writeBoolean(time != null);
        if (time != null) {
            out.writeLong(time.getEpochSecond());
            out.writeInt(time.getNano());
        }
    }

    static @Nullable Instant readTime(DataInput in) throws IOException {
        try {
            return in.readBoolean() ? Instant.ofEpochSecond(in.readLong(), in.readInt()) : null;
        } catch (DateTimeException | ArithmeticException e) {
            throw new IOException("a time is out of range", e);
        }
    }
}
