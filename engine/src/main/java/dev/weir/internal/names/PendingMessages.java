package dev.weir.internal.names;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The messages that wait for more pieces, by their connections' hashes. A new one takes the place of an old one. */
final class PendingMessages {
    static final int ENTRIES = 512;

    private static final int WAYS = 8;

    /** A message that has waited this long is no loss. */
    private static final long PATIENCE_NANOS = 3_000_000_000L;

    private final long[] keys = new long[ENTRIES];
    private final long[] times = new long[ENTRIES];
    private final @Nullable StreamReassembly[] messages = new StreamReassembly[ENTRIES];
    private final NameLosses losses;

    PendingMessages(NameLosses losses) {
        this.losses = losses;
    }

    private static int first(long hash) {
        return (int) (hash >>> 32) & (ENTRIES - WAYS);
    }

    private int place(long hash) {
        for (int place = first(hash); place < first(hash) + WAYS; place++) {
            if (keys[place] == (hash | 1)) {
                return place;
            }
        }
        return -1;
    }

    @Nullable
    StreamReassembly find(long hash) {
        int place = place(hash);
        return place < 0 ? null : messages[place];
    }

    void remove(long hash) {
        int place = place(hash);
        if (place >= 0) {
            keys[place] = 0;
        }
    }

    /**
     * Keeps a message that is not here yet. A guess displaces only another, or a stale message.
     *
     * @return pieces that are free for the next message
     */
    StreamReassembly keep(long hash, StreamReassembly message, long timeNanos) {
        int best = first(hash);
        for (int place = best + 1; place < first(hash) + WAYS; place++) {
            int order = Integer.compare(worth(place, timeNanos), worth(best, timeNanos));
            best = order < 0 || (order == 0 && times[place] < times[best]) ? place : best;
        }
        if (worth(best, timeNanos) == 2) {
            if (message.isGuess()) {
                return message;
            }
            losses.givenUp++;
        }
        StreamReassembly displaced = messages[best];
        keys[best] = hash | 1;
        times[best] = timeNanos;
        messages[best] = message;
        return displaced == null ? new StreamReassembly() : displaced;
    }

    /** 0 if free, 1 for a guess or a stale message, else 2. */
    private int worth(int place, long timeNanos) {
        if (keys[place] == 0) {
            return 0;
        }
        boolean isStale = Math.abs(timeNanos - times[place]) > PATIENCE_NANOS;
        return isStale || Objects.requireNonNull(messages[place]).isGuess() ? 1 : 2;
    }
}
