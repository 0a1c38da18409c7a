package dev.weir.internal.peer.pruning;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Asks a member for the changes to its filter. It answers with a {@link FilterNews} after its next look at its store.
 *
 * @param epoch names one run of additions, which a restart or a rebuild ends; 0 for one who has no copy
 * @param added how many of that run's additions the caller has
 * @param maxBytes the largest filter that the caller takes
 */
record FilterPoll(long epoch, long added, int maxBytes) implements Body {
    @Override
    public void write(DataOutput out) throws IOException {
        out.writeByte(1);
        out.writeLong(epoch);
        out.writeLong(added);
        out.writeInt(maxBytes);
    }

    static FilterPoll read(DataInput in) throws IOException {
        Body.requireVersion(in, 1);
        return new FilterPoll(in.readLong(), in.readLong(), (int)
                Arguments.range("the size of a filter", in.readInt(), FoldingFilter.MIN_BYTES, Integer.MAX_VALUE));
    }
}
