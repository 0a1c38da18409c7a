package dev.weir.internal.peer.pruning;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Brings a copy of a filter up to date. It then has all that was stored when the member's look began.
 *
 * @param lookNanos when that was, counted from the poll's arrival, so that no two clocks need agree
 * @param whole replaces the copy; if null, {@code keys} are added to it
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record FilterNews(
        long epoch, long added, long lookNanos, @Nullable FoldingFilter whole, long[] keys) implements Body {
    static final int MAX_KEYS = 1 << 15;

    int bytes() {
        return keys.length * Long.BYTES + (whole == null ? 0 : whole.bytes());
    }

    @Override
    public void write(DataOutput out) throws IOException {
        out.writeLong(epoch);
        out.writeLong(added);
        out.writeLong(lookNanos);
        out.writeBoolean(whole != null);
        if (whole != null) {
            whole.write(out);
        }
        out.writeInt(keys.length);
        for (long key : keys) {
            out.writeLong(key);
        }
    }

    static FilterNews read(DataInput in, int maxBytes) throws IOException {
        long epoch = in.readLong();
        long added = in.readLong();
        long lookNanos = in.readLong();
        FoldingFilter whole = in.readBoolean() ? FoldingFilter.read(in, maxBytes) : null;
        long[] keys = new long[(int) Arguments.range("the new keys of a filter", in.readInt(), 0, MAX_KEYS)];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = in.readLong();
        }
        return new FilterNews(epoch, added, lookNanos, whole, keys);
    }
}
