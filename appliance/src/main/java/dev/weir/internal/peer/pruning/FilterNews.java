package dev.weir.internal.peer.pruning;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Brings a copy of a filter up to date. It then has all that was stored when the member's look began.
 *
 * @param lookNanos when that was, counted from the poll's arrival, so that no two clocks need agree
 * @param newest the moment from which {@code --last} counted back in its store then
 * @param whole replaces the copy; if null, {@code keys} are added to it
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record FilterNews(
        long epoch,
        long added,
        long lookNanos,
        Instant newest,
        @Nullable FoldingFilter whole,
        long[] keys) implements Body {
    static final int MAX_KEYS = 1 << 15;

    int bytes() {
        return keys.length * Long.BYTES + (whole == null ? 0 : whole.bytes());
    }

    @Override
    public void write(DataOutput out) throws IOException {
        out.writeLong(epoch);
        out.writeLong(added);
        out.writeLong(lookNanos);
        writeMoment(out, newest);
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
        Instant newest = readMoment(in);
        FoldingFilter whole = in.readBoolean() ? FoldingFilter.read(in, maxBytes) : null;
        long[] keys = new long[(int) Arguments.range("the new keys of a filter", in.readInt(), 0, MAX_KEYS)];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = in.readLong();
        }
        return new FilterNews(epoch, added, lookNanos, newest, whole, keys);
    }

    static void writeMoment(DataOutput out, Instant moment) throws IOException {
        out.writeLong(moment.getEpochSecond());
        out.writeInt(moment.getNano());
    }

    static Instant readMoment(DataInput in) throws IOException {
        return Instant.ofEpochSecond(
                Arguments.range("a time", in.readLong(), Instant.MIN.getEpochSecond(), Instant.MAX.getEpochSecond()),
                Arguments.range("a time's nanoseconds", in.readInt(), 0, 999_999_999));
    }
}
