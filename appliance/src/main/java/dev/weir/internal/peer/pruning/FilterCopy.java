package dev.weir.internal.peer.pruning;

import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One member's filter as this node has it, and up to when that is known to be complete. Times are this node's. */
final class FilterCopy {
    private static final long BYTES_PER_SECOND = 32 << 10;
    /** The changes may come this much faster for a while. */
    private static final long BURST_NANOS = TimeUnit.SECONDS.toNanos(30);

    private static final long FIRST_RETRY = TimeUnit.SECONDS.toNanos(1);
    private static final long LAST_RETRY = TimeUnit.SECONDS.toNanos(16);
    /** A copy that has grown this full claims one absent address in 40, and is replaced by a larger one. */
    private static final double CROWDED_FILL = 0.4;

    private @Nullable FoldingFilter filter;
    private long epoch;
    private long added;
    private long completeAt;
    private Instant newest = Instant.MIN;
    private boolean following;
    private boolean polling;
    private long nextPoll;
    private long paidUntil;
    private long retry = FIRST_RETRY;

    FilterCopy(long now) {
        nextPoll = now;
        paidUntil = now;
    }

    boolean isDue(long now) {
        return !polling && now - nextPoll >= 0;
    }

    FilterPoll poll(int maxBytes) {
        polling = true;
        FoldingFilter copy = filter;
        boolean fits =
                copy != null && copy.bytes() <= maxBytes && (copy.fill() < CROWDED_FILL || copy.bytes() == maxBytes);
        return new FilterPoll(fits ? epoch : 0, added, maxBytes);
    }

    /** Takes the answer to a poll that was sent at some time. */
    void accept(FilterNews news, long sent, long now) {
        FoldingFilter copy = news.whole() != null ? news.whole() : filter;
        boolean continues = news.epoch() == epoch && news.added() == added + news.keys().length;
        if (copy == null || (news.whole() == null && !continues)) {
            filter = null;
            fail(now);
            return;
        }
        for (long key : news.keys()) {
            copy.add(key);
        }
        filter = copy;
        epoch = news.epoch();
        added = news.added();
        newest = news.newest();
        // The poll arrived after it was sent, and two clocks' rates differ by far less than a hundredth.
        completeAt = sent + Math.min(now - sent, news.lookNanos() - Math.abs(news.lookNanos()) / 100);
        paidUntil = now + Math.max(0, paidUntil - now) + TimeUnit.SECONDS.toNanos(news.bytes()) / BYTES_PER_SECOND;
        nextPoll = paidUntil - BURST_NANOS;
        polling = false;
        following = now - nextPoll >= 0;
        retry = FIRST_RETRY;
    }

    void fail(long now) {
        polling = false;
        following = false;
        nextPoll = now + retry;
        retry = Math.min(LAST_RETRY, 2 * retry);
    }

    /** Whether news is expected soon. */
    boolean isFollowing() {
        return following;
    }

    /** Whether it has everything that the member had stored at a moment. */
    boolean isCompleteAt(long moment) {
        return filter != null && completeAt - moment >= 0;
    }

    /** See {@link FilterNews#newest}. */
    Instant newest() {
        return newest;
    }

    /** Whether no news could rule the member out for any of some keys. */
    boolean mayHoldAll(long[] keys) {
        for (long key : keys) {
            if (!mayHold(key)) {
                return false;
            }
        }
        return true;
    }

    boolean mayHold(long key) {
        return filter == null || filter.mayHold(key);
    }
}
