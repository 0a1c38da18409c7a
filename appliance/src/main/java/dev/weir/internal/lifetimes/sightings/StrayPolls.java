package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.stays.Span;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Finds the polls of a log that never were: rows with a wrong time, or a listing that failed. Nearly everyone would
 * seem to leave at each, so the log is read again without them.
 */
final class StrayPolls {
    /** The times of a poll's rows, and how many members they list. */
    record Poll(long from, long to, long rows) {}

    private static final int FEWEST_BESIDE = 8;
    private static final int TIMES_FEWER = 5;

    private final NavigableMap<Long, Long> leftOut = new TreeMap<>();
    private final List<String> notes = new ArrayList<>();
    private boolean searched;

    boolean has(long time) {
        if (leftOut.isEmpty()) {
            return false;
        }
        Map.Entry<Long, Long> poll = leftOut.floorEntry(time);
        return poll != null && time <= poll.getValue();
    }

    /**
     * Returns the warnings, or throws {@link RereadNeeded} if it has found something new.
     *
     * @param partialEnds whether the first and last polls are intervals that the log covers only in part
     */
    List<String> check(List<Poll> all, boolean partialEnds) {
        if (searched) {
            return notes;
        }
        searched = true;
        Span span = Span.plausible(all.stream().mapToLong(Poll::from));
        List<Poll> wild = all.stream().filter(poll -> !span.has(poll.from)).toList();
        List<Poll> polls = all.stream().filter(poll -> span.has(poll.from)).toList();
        if (!wild.isEmpty()) {
            wild.forEach(this::leaveOut);
            notes.add(Span.leftOut(wild.stream().mapToLong(Poll::rows).sum(), wild.get(0).from));
        }
        if (partialEnds && polls.size() > 2) {
            leaveOut(polls.get(0));
            leaveOut(polls.get(polls.size() - 1));
            polls = polls.subList(1, polls.size() - 1);
        }
        List<Poll> thin = thin(polls);
        // When they are common, the population itself comes and goes so.
        if (!thin.isEmpty() && thin.size() <= polls.size() / 10) {
            thin.forEach(this::leaveOut);
            notes.add("left out " + Text.count(thin.size()) + " of the polls for listing almost nobody between full"
                    + " ones, as at " + Span.shown(thin.get(0).from) + "; did the listing fail, or is a time wrong?");
        }
        if (!leftOut.isEmpty()) {
            throw new RereadNeeded();
        }
        return notes;
    }

    /** Runs of up to three polls that are far smaller than those on both sides. */
    private static List<Poll> thin(List<Poll> polls) {
        List<Poll> thin = new ArrayList<>();
        for (int i = 0; i < polls.size(); i++) {
            long before = i == 0 ? Long.MAX_VALUE : largest(polls.subList(Math.max(0, i - 3), i));
            long after = i + 1 == polls.size()
                    ? Long.MAX_VALUE
                    : largest(polls.subList(i + 1, Math.min(polls.size(), i + 4)));
            long beside = Math.min(before, after);
            if (beside >= FEWEST_BESIDE && TIMES_FEWER * polls.get(i).rows < beside) {
                thin.add(polls.get(i));
            }
        }
        return thin;
    }

    private static long largest(List<Poll> polls) {
        return polls.stream().mapToLong(Poll::rows).max().orElse(0);
    }

    private void leaveOut(Poll poll) {
        leftOut.put(poll.from, poll.to);
    }
}
