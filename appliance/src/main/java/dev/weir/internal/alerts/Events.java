package dev.weir.internal.alerts;

import dev.weir.internal.alerts.Evidence.Subject;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns sightings into events with a start and an end. It goes by the data's time alone, so a replay gives the same
 * alerts at any speed. For one thread.
 */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class Events {
    /** Hears of each change. */
    interface Listener {
        void started(Event event);

        void changed(Event event);

        void ended(Event event);

        void forgotten(Event event);
    }

    /** Of each kind. Further ones are summed up in one more. */
    static final int MOST_OPEN = 100;

    static final int MOST_STORED = 5000;

    /** A subject that is back within this time flaps, and its new alert waits longer before it ends. */
    private static final long FLAPPING = 10 * AlertTimes.MINUTE;

    /** A flood that is seen again after a longer stop of the service is a new one. */
    private static final long LONGEST_STOP = AlertTimes.HOUR;

    private final Listener listener;
    private final NavigableMap<Long, Event> all = new TreeMap<>();
    private final Map<Subject, List<Event>> bySubject = new HashMap<>();
    private final Set<Event> open = new LinkedHashSet<>();
    private final int[] openOfKind = new int[AlertKind.values().length];
    private long nextId;
    private long now = AlertTimes.NONE;

    Events(Collection<Event> stored, long nextId, Listener listener) {
        this.nextId = nextId;
        this.listener = listener;
        stored.forEach(this::keep);
    }

    long now() {
        return now;
    }

    Collection<Event> all() {
        return all.values();
    }

    Collection<Event> open() {
        return open;
    }

    void advanceTo(long time) {
        if (time < 0 || time == now) {
            return;
        }
        long before = now;
        now = time;
        for (Event event : List.copyOf(open)) {
            if (before == AlertTimes.NONE) {
                // It was open when the service stopped, and the detectors need time to find it again.
                boolean goesOn = time - event.lastSeen < LONGEST_STOP || event.subject.kind() == AlertKind.SILENCE;
                event.heardAt = goesOn ? Math.max(time, event.lastSeen) : event.lastSeen;
            } else if (time < before - AlertTimes.MINUTE) {
                event.heardAt = Math.min(event.heardAt, time);
            }
            if (time - event.heardAt > event.hold) {
                close(event);
            }
        }
    }

    /** @param patience how long its source may take to give the next sighting of an event that goes on */
    void add(Evidence seen, long patience) {
        Event event = find(seen.subject(), seen, patience);
        Subject subject = seen.subject();
        if (event == null && seen.canStart() && openOfKind[subject.kind().ordinal()] >= MOST_OPEN) {
            subject = Subject.storm(subject.kind());
            event = find(subject, seen, patience);
        }
        if (event == null) {
            if (seen.canStart() && !isOfPastStorm(seen, patience)) {
                start(subject, seen, patience);
            }
        } else if (event.isOpen() || (seen.canStart() && !event.subject.isStorm())) {
            extend(event, seen, patience);
            listener.changed(event);
        }
    }

    /** An event that has ended still takes late news of its own time, so that it gets no second alert. */
    private @Nullable Event find(Subject subject, Evidence seen, long patience) {
        List<Event> earlier = bySubject.getOrDefault(subject, List.of());
        for (int i = earlier.size() - 1; i >= 0; i--) {
            Event event = earlier.get(i);
            if (event.isOpen() && seen.from() - event.heardAt > event.hold) {
                close(event);
            }
            long reach = Math.max(event.hold, patience);
            Long closedAt = event.closedAt;
            boolean isBefore = seen.to() < event.start - reach;
            boolean isAfter = closedAt != null
                    && (seen.to() > closedAt + AlertTimes.SECOND || seen.from() > event.lastSeen + reach);
            if (!isBefore && !isAfter) {
                return event;
            }
        }
        return null;
    }

    /** Such a sighting is late, or replayed once more, and the storm's alert stands for it. */
    private boolean isOfPastStorm(Evidence seen, long patience) {
        Event storm = find(Subject.storm(seen.subject().kind()), seen, patience);
        return storm != null
                && !storm.isOpen()
                && seen.from() >= storm.start
                && seen.to() <= storm.lastSeen + AlertTimes.SECOND;
    }

    private void start(Subject subject, Evidence seen, long patience) {
        Event event = new Event(nextId++, subject, seen.from());
        List<Event> earlier = bySubject.getOrDefault(subject, List.of());
        long pause = earlier.isEmpty() ? 0 : seen.from() - earlier.get(earlier.size() - 1).lastSeen;
        event.hold = pause < FLAPPING ? Math.min(2 * pause, FLAPPING) : 0;
        extend(event, seen, patience);
        keep(event);
        listener.started(event);
        while (all.size() > MOST_STORED) {
            forget(all.values().stream()
                    .filter(old -> !old.isOpen())
                    .findFirst()
                    .orElseThrow());
        }
    }

    private void extend(Event event, Evidence seen, long patience) {
        event.add(seen);
        // A router tells of a long flow once in each active timeout, which is then the sighting's length.
        long length = seen.traffic() == null ? 0 : Math.min(seen.to() - seen.from(), AlertTimes.HOUR);
        event.hold = Math.max(event.hold, patience + length);
        event.heardAt = Math.max(event.heardAt, Math.max(now, seen.to()));
    }

    private void keep(Event event) {
        all.put(event.id, event);
        bySubject.computeIfAbsent(event.subject, none -> new ArrayList<>()).add(event);
        if (event.isOpen()) {
            open.add(event);
            openOfKind[event.subject.kind().ordinal()] += event.subject.isStorm() ? 0 : 1;
        }
    }

    private void close(Event event) {
        // Not the clock, which a quiet night of a replay takes far beyond the moment at which the event was over.
        event.close(Math.min(Math.max(now, event.heardAt), event.heardAt + event.hold));
        open.remove(event);
        openOfKind[event.subject.kind().ordinal()] -= event.subject.isStorm() ? 0 : 1;
        listener.ended(event);
    }

    /** The data has ended. */
    void closeAll() {
        List.copyOf(open).forEach(this::close);
    }

    void forgetEnded(Predicate<Event> which) {
        all.values().stream()
                .filter(event -> !event.isOpen() && which.test(event))
                .toList()
                .forEach(this::forget);
    }

    private void forget(Event event) {
        all.remove(event.id);
        bySubject.computeIfPresent(event.subject, (same, events) -> {
            events.remove(event);
            return events.isEmpty() ? null : events;
        });
        listener.forgotten(event);
    }
}
