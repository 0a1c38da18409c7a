package dev.weir.collect;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Walks the samples of an sFlow datagram, or the records of a sample: a count, and then so many of a format, a length
 * and a body. It steps by the stated lengths, since devices pad and extend the bodies.
 */
final class SflowList {
    /** An enterprise number in the upper 20 bits, so that a vendor's format equals no standard one. */
    int format;

    int start;
    int end;

    private @Nullable Message message;
    private int countAt;
    private int limit;
    private int next;
    private long left;

    /** Starts on the list whose count lies at an offset, within the limit. */
    SflowList open(Message bytes, int at, int endOfList) {
        message = bytes;
        countAt = at;
        limit = endOfList;
        rewind();
        return this;
    }

    Message message() {
        return Objects.requireNonNull(message);
    }

    void rewind() {
        left = message().u32(countAt);
        next = countAt + 4;
    }

    /** Moves to the next entry, if there is one and it is whole. */
    boolean next() {
        Message bytes = message();
        if (left == 0 || next + 8 > limit || bytes.u32(next + 4) > limit - next - 8) {
            return false;
        }
        format = (int) bytes.u32(next);
        start = next + 8;
        end = start + (int) bytes.u32(next + 4);
        next = start + ((end - start + 3) & ~3);
        left--;
        return true;
    }

    /** Walks to the end, and says whether every entry was there. */
    boolean isWhole() {
        boolean more = true;
        while (more) {
            more = next();
        }
        return left == 0;
    }
}
