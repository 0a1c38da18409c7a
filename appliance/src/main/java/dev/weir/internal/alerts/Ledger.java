package dev.weir.internal.alerts;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;

/** Shows, logs and stores what happens to the events. For the alerts' thread, but any may read what it shows. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class Ledger implements Events.Listener {
    private static final String STORING = "storing alerts";

    /** A start and an end are stored at once, and the figures between them this often. */
    private static final long FIGURES_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final AlertFiles files;
    private final Notifier notifier;
    private final Consumer<String> log;
    private final Alerts.Problems problems;
    private final NavigableMap<Long, Alert> shown = new ConcurrentSkipListMap<>();
    private final NavigableMap<Long, String> damaged = new ConcurrentSkipListMap<>();
    private final AtomicLongArray started = new AtomicLongArray(AlertKind.values().length);
    private final Map<Long, Event> byId = new HashMap<>();
    private final Set<Event> unshown = new LinkedHashSet<>();
    private final Set<Event> urgent = new LinkedHashSet<>();
    private final Set<Event> stale = new LinkedHashSet<>();
    private final Set<Long> deleted = new LinkedHashSet<>();
    private AlertFiles.Heard heard = new AlertFiles.Heard(List.of(), List.of());
    private long lastFigures = System.nanoTime();
    private boolean isFailing;

    Ledger(AlertFiles files, Notifier notifier, Consumer<String> log, Alerts.Problems problems) {
        this.files = files;
        this.notifier = notifier;
        this.log = log;
        this.problems = problems;
    }

    Events load() {
        List<Long> ids = List.of();
        try {
            ids = files.ids();
        } catch (IOException e) {
            warn(0, AlertFiles.describe(e));
        }
        List<Event> events = new ArrayList<>();
        for (long id : ids) {
            AlertFiles.Stored stored = files.read(id, damage -> warn(id, damage));
            if (stored != null) {
                Event event = new Event(stored);
                events.add(event);
                byId.put(id, event);
                shown.put(id, stored.alert());
            }
        }
        notifier.restore(events);
        return new Events(events, ids.isEmpty() ? 1 : ids.get(ids.size() - 1) + 1, this);
    }

    private void warn(long id, String damage) {
        damaged.put(id, damage);
        log.accept("warning: " + damage + "; the alerts leave that out");
    }

    AlertFiles.Heard loadHeard() {
        heard = files.readHeard(damage -> log.accept("warning: " + damage + "; the usual pauses are learnt anew"));
        return heard;
    }

    @Override
    public void started(Event event) {
        byId.put(event.id, event);
        started.incrementAndGet(event.subject.kind().ordinal());
        announce(event);
    }

    @Override
    public void ended(Event event) {
        announce(event);
    }

    private void announce(Event event) {
        log.accept(AlertText.line(event.alert()));
        notifier.owe(event);
        unshown.add(event);
        urgent.add(event);
    }

    @Override
    public void changed(Event event) {
        unshown.add(event);
        // A silence has no figures, and may last for days.
        if (event.subject.kind() != AlertKind.SILENCE) {
            stale.add(event);
        }
    }

    @Override
    public void forgotten(Event event) {
        byId.remove(event.id);
        shown.remove(event.id);
        unshown.remove(event);
        urgent.remove(event);
        stale.remove(event);
        deleted.add(event.id);
        // A damaged file goes with the alerts of its time.
        deleted.addAll(damaged.subMap(0L, false, event.id, false).keySet());
    }

    /** Stores, shows and sends what is due, or all. A full disk holds up neither the page nor the notifications. */
    void settle(AlertFiles.Heard heardNow, boolean all) {
        for (Outbox.Letter letter = notifier.pollSettled(); letter != null; letter = notifier.pollSettled()) {
            Event event = byId.get(letter.alertId());
            if (event != null && event.owed.remove(letter.notice())) {
                urgent.add(event);
            }
        }
        boolean isTime = all || System.nanoTime() - lastFigures >= FIGURES_NANOS;
        if (isTime) {
            lastFigures = System.nanoTime();
            urgent.addAll(stale);
        }
        if (isTime || !isFailing) {
            try {
                store(heardNow, isTime);
                isFailing = false;
                problems.set(STORING, null);
            } catch (IOException e) {
                isFailing = true;
                problems.set(STORING, "alerts cannot be stored: " + AlertFiles.describe(e));
            }
        }
        unshown.forEach(event -> shown.put(event.id, event.alert()));
        unshown.clear();
        notifier.send();
    }

    private void store(AlertFiles.Heard heardNow, boolean isTime) throws IOException {
        for (long id : List.copyOf(deleted)) {
            files.delete(id);
            deleted.remove(id);
            damaged.remove(id);
        }
        for (Event event : List.copyOf(urgent)) {
            files.write(event.stored(), true);
            urgent.remove(event);
            stale.remove(event);
        }
        if (isTime && !heardNow.equals(heard)) {
            files.write(heardNow);
            heard = heardNow;
        }
    }

    Collection<Alert> alerts() {
        return shown.values();
    }

    Collection<String> warnings() {
        return damaged.values();
    }

    AlertCounts counts() {
        Map<String, Long> open = new LinkedHashMap<>();
        Map<String, Long> begun = new LinkedHashMap<>();
        for (AlertKind kind : AlertKind.values()) {
            open.put(kind.label(), 0L);
            begun.put(kind.label(), started.get(kind.ordinal()));
        }
        for (Alert alert : shown.values()) {
            open.merge(alert.kind().label(), alert.end() == null ? 1L : 0L, Long::sum);
        }
        return new AlertCounts(open, begun, notifier.counts());
    }
}
