package dev.weir.internal.store;

import dev.weir.internal.store.RollupFolder.Period;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The windows of a data folder, and rollups in place of those that they stand for. Any thread may call. */
public final class WithRollups implements WindowSource {
    private final WindowSource windows;
    private final RollupFolder folder;
    private final Map<WindowId, WindowSummary> read = new ConcurrentHashMap<>();

    public WithRollups(WindowSource windows, DataFolder data) {
        this.windows = windows;
        folder = new RollupFolder(data);
    }

    @Override
    public boolean anyRolledUp(List<WindowId> ids) throws IOException {
        List<WindowId> rollups = folder.list();
        Map<Period, WindowId> byPeriod = byPeriod(rollups);
        return ids.stream().anyMatch(id -> RollupFolder.isRollup(id) ? !rollups.contains(id) : isNamed(id, byPeriod));
    }

    @Override
    public Closeable hold() {
        return windows.hold();
    }

    @Override
    public FileSketches sketches() {
        return windows.sketches();
    }

    @Override
    public List<WindowId> list(TimeRange range) throws IOException {
        // Windows first: one that is rolled up meanwhile is then in both lists, instead of neither.
        List<WindowId> stored = windows.list(range);
        List<WindowId> rollups = folder.list();
        read.keySet().retainAll(Set.copyOf(rollups));
        if (rollups.isEmpty()) {
            return stored;
        }
        Map<Period, WindowId> byPeriod = byPeriod(rollups);
        List<WindowId> all = new ArrayList<>(stored);
        all.removeIf(window -> isNamed(window, byPeriod));
        Duration last = range.last();
        TimeRange dated = last == null ? range : countedBack(last, all.isEmpty() ? rollups : all);
        for (WindowId id : rollups) {
            if (takes(dated, id)) {
                all.add(id);
            }
        }
        Collections.sort(all);
        return all;
    }

    void forget(WindowId rollup) {
        read.remove(rollup);
    }

    /** Those of some windows that a rollup already stands for. */
    public List<WindowId> rolledUp(List<WindowId> some) throws IOException {
        Map<Period, WindowId> byPeriod = byPeriod(folder.list());
        return some.stream().filter(window -> isNamed(window, byPeriod)).toList();
    }

    /** A number above those that the rollups name, as a new window with one of them would be skipped. */
    public long nextNumber() throws IOException {
        List<WindowId> rollups = folder.list();
        List<WindowId> stored = rollups.isEmpty() ? List.of() : windows.list(TimeRange.ALL);
        Instant latest = stored.isEmpty()
                ? Instant.MIN
                : Collections.max(stored, Comparator.comparingLong(WindowId::number))
                        .start();
        long next = 1;
        for (WindowId id : rollups) {
            Rollup rollup = id.end().isAfter(latest) ? rollup(id) : null;
            for (Rollup.Numbers run : rollup == null ? List.<Rollup.Numbers>of() : rollup.replaces()) {
                next = Math.max(next, run.last() + 1);
            }
        }
        return next;
    }

    private static Map<Period, WindowId> byPeriod(List<WindowId> rollups) {
        Map<Period, WindowId> byPeriod = new HashMap<>();
        rollups.forEach(id -> byPeriod.put(Period.ofRollup(id), id));
        return byPeriod;
    }

    private boolean isNamed(WindowId window, Map<Period, WindowId> rollups) {
        Period metered = Period.of(window, false);
        Period collected = Period.of(window, true);
        for (Period period : List.of(metered, metered.day(), collected, collected.day())) {
            WindowId id = rollups.get(period);
            Rollup rollup = id == null ? null : rollup(id);
            if (rollup != null && rollup.names(window)) {
                return true;
            }
        }
        return false;
    }

    /** Rollups go by their dates, on either side of the moment that was stored last, as windows do. */
    private TimeRange countedBack(Duration length, List<WindowId> ids) {
        List<WindowId> newestFirst = new ArrayList<>(ids);
        newestFirst.sort(Comparator.comparingLong(WindowId::number).reversed());
        Instant end = newestFirst.get(0).end();
        for (WindowId id : newestFirst) {
            Stored window = find(id, new ArrayList<>()).orElse(null);
            if (window != null && !window.summary().totals().onlyLate()) {
                end = window.summary().totals().until();
                break;
            }
        }
        return new TimeRange(end.minus(length), end.plus(length).plusNanos(1), null);
    }

    /** The rest of a rollup's hour may still have its flows, and a range there has no need of it. */
    private boolean takes(TimeRange range, WindowId id) {
        Instant from = range.from();
        Instant to = range.to();
        boolean cut = (from != null && from.isAfter(id.start())) || (to != null && to.isBefore(id.end()));
        Rollup rollup = cut && range.takes(id) ? rollup(id) : null;
        return rollup == null
                ? range.takes(id)
                : (from == null || rollup.to().isAfter(from))
                        && (to == null || rollup.from().isBefore(to));
    }

    private @Nullable Rollup rollup(WindowId id) {
        return find(id, new ArrayList<>())
                .map(found -> found.summary().rollup())
                .orElse(null);
    }

    @Override
    public Optional<Stored> find(WindowId id, List<String> damage) {
        if (!RollupFolder.isRollup(id)) {
            return windows.find(id, damage);
        }
        try {
            WindowSummary summary = read.get(id);
            if (summary == null) {
                summary = folder.read(id);
                read.put(id, summary);
            }
            Path sample = folder.sample(id);
            return Optional.of(new Stored(summary, Files.exists(sample) ? sample : null));
        } catch (NoSuchFileException gone) {
            return Optional.empty();
        } catch (IOException e) {
            damage.add(e.getMessage() + (e instanceof AccessDeniedException ? ": permission denied" : ""));
            return Optional.empty();
        }
    }
}
