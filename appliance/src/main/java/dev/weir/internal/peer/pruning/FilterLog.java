package dev.weir.internal.peer.pruning;

import dev.weir.internal.Platform;
import java.io.IOException;
import java.time.Instant;

/** A node's own filter with its latest additions, from which each poll is answered. For one thread. */
final class FilterLog {
    /** It would claim over half of all addresses, which is not worth sending. */
    private static final double USELESS_FILL = 0.85;

    private final long epoch = Platform.randomSeed() | 1;
    private final FoldingFilter filter = new FoldingFilter(FoldingFilter.MAX_BYTES);
    private final long[] latest = new long[FilterNews.MAX_KEYS];
    private long added;

    void add(long key) {
        // A key that changes nothing here changes nothing in a folded copy either.
        if (filter.add(key)) {
            latest[(int) (added++ % latest.length)] = key;
        }
    }

    FilterNews news(FilterPoll poll, long lookNanos, Instant newest) throws IOException {
        long behind = added - poll.added();
        if (poll.epoch() == epoch && poll.added() >= 0 && behind >= 0 && behind <= latest.length) {
            long[] keys = new long[(int) behind];
            for (int i = 0; i < keys.length; i++) {
                keys[i] = latest[(int) ((poll.added() + i) % latest.length)];
            }
            return new FilterNews(epoch, added, lookNanos, newest, null, keys);
        }
        FoldingFilter whole = filter.folded(poll.maxBytes());
        if (whole.fill() > USELESS_FILL) {
            throw new IOException("it has too many addresses for a filter");
        }
        return new FilterNews(epoch, added, lookNanos, newest, whole, new long[0]);
    }
}
