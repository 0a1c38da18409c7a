package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.probe.Polled;
import dev.weir.lifetime.Census;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts sightings into polls. It holds rows back until they show the interval; a large log in time order then streams
 * through, and any other is sorted in memory.
 */
final class PollGrouper implements SightingSink {
    /** Unwinds a reader that was streaming when a row came out of order. */
    static final class Unsorted extends RuntimeException {}

    private static final int FIRST_LOOK = 1 << 18;

    private final Census census;
    private final @Nullable Duration interval;
    private RowBuffer held = new RowBuffer();
    private long nextLook;
    private @Nullable PollClock clock;
    private int poll = -1;
    private final StrayPolls strays;
    private final List<StrayPolls.Poll> made = new ArrayList<>();
    private long from;
    private long to;
    private long rows;

    PollGrouper(Census census, @Nullable Duration interval, boolean mayStream, StrayPolls strays) {
        this.strays = strays;
        this.census = census;
        this.interval = interval;
        nextLook = mayStream ? FIRST_LOOK : -1;
    }

    @Override
    public void seen(long millis, String id, String group) {
        if (strays.has(millis)) {
            return;
        } else if (clock == null) {
            held.add(millis, id, group);
            if (held.size() == nextLook) {
                nextLook *= 2;
                double guess = guess();
                if (held.promisesOrder(guess)) {
                    release(guess);
                }
            }
            return;
        }
        int next = clock.pollAt(millis);
        if (next < 0) {
            throw new Unsorted();
        }
        if (next != poll) {
            endPoll();
            poll = next;
            from = millis;
            to = millis;
            census.poll(poll);
        }
        from = Math.min(from, millis);
        to = Math.max(to, millis);
        if (!id.isEmpty()) {
            rows++;
            census.seen(id, group);
        }
    }

    private void endPoll() {
        if (poll >= 0) {
            made.add(new StrayPolls.Poll(from, to, rows));
        }
        rows = 0;
    }

    private double guess() {
        return interval != null ? (double) interval.toNanos() / 1e6 : held.intervalMillis();
    }

    private PollClock release(double guess) {
        if (held.isIrregular()) {
            throw new IllegalArgumentException("the rows come at no steady pace, so they do not look like polls."
                    + " For events give --event-column, for stays --start-column and --end-column, and for polls"
                    + " --interval");
        }
        PollClock started = new PollClock(guess);
        clock = started;
        held.replay(this);
        held = new RowBuffer();
        return started;
    }

    Polled finish(List<String> notes, boolean damaged, String reading, boolean partialEnds) {
        PollClock polls = clock != null ? clock : release(guess());
        endPoll();
        notes.addAll(strays.check(made, partialEnds));
        if (polls.pollsOverlap()) {
            notes.add("the rows' times show no pauses between polls, so a member can seem to miss one; try --misses 2");
        }
        return new Polled(
                census,
                interval != null ? guess() / 1000 : polls.intervalSeconds(),
                polls.starts,
                notes,
                damaged,
                reading);
    }
}
