package dev.weir.internal.store;

import dev.weir.internal.store.RollupFolder.Period;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes and deletes the rollups of a data folder. A window is rolled up just before it is deleted, into a new rollup of
 * its hour that names it. So each record is in one place, and a kill leaves either the old state or the new. For one
 * thread, except {@link #bytes()}.
 */
public final class Rollups {
    /** Adds up windows and rollups. */
    public interface Maker {
        /** Writes the sample, and returns the summary. */
        WindowSummary make(WindowId id, WindowSource source, List<WindowId> parts, Path sample) throws IOException;
    }

    /**
     * Which rollups are kept.
     *
     * @param made whether new ones are made
     * @param maxAge null keeps those of any age, and zero none
     */
    public record Limit(boolean made, @Nullable Duration maxAge) {
        /** Makes none, and leaves alone any that there are. */
        public static final Limit NO_MORE = new Limit(false, null);
    }

    /**
     * A rollup on disk.
     *
     * @param asStored its time, with the number of its first window, which tells when that was stored
     */
    record Kept(WindowId id, WindowId asStored, boolean onlyLate, long bytes) {}

    /** The days that keep a rollup for each hour. */
    private static final int DAYS_BY_HOUR = 8;

    private static final int MOST_POLLS = 300;
    private static final long POLL_NANOS = 10_000_000;

    private final RollupFolder folder;
    private final WithRollups source;
    private final Maker maker;
    private final Readers readers;
    private final Map<WindowId, Kept> kept = new HashMap<>();
    private long lastNumber;
    private volatile long bytes;

    public Rollups(DataFolder data, WindowSource windows, Maker maker) {
        this.maker = maker;
        readers = Readers.of(data);
        folder = new RollupFolder(data);
        source = new WithRollups(windows, data);
    }

    /** Reads what is on disk. Call it first, and after a failure. */
    void load() throws IOException {
        folder.tidy();
        kept.clear();
        for (WindowId id : folder.list()) {
            lastNumber = Math.max(lastNumber, id.number());
            try {
                note(folder.read(id));
            } catch (IOException namedByEveryQuery) {
                kept.put(id, new Kept(id, new WindowId(id.start(), id.seconds(), 0), true, folder.size(id)));
            }
        }
        count();
    }

    private void note(WindowSummary summary) {
        WindowId id = summary.id();
        Rollup rollup = summary.rollup();
        long first = rollup == null || rollup.replaces().isEmpty()
                ? 0
                : rollup.replaces().get(0).first();
        WindowId asStored = new WindowId(id.start(), id.seconds(), first);
        kept.put(id, new Kept(id, asStored, summary.totals().onlyLate(), folder.size(id)));
    }

    private void count() {
        bytes = kept.values().stream().mapToLong(Kept::bytes).sum();
    }

    long bytes() {
        return bytes;
    }

    /** In the order in which their windows were stored. */
    List<Kept> oldestFirst() {
        return kept.values().stream()
                .sorted(Comparator.comparingLong((Kept rollup) -> rollup.asStored.number())
                        .thenComparing(Kept::id))
                .toList();
    }

    List<WindowId> rolledUp(List<WindowId> windows) throws IOException {
        return source.rolledUp(windows);
    }

    /** After this the windows may be deleted. One whose summary is damaged has nothing to add. */
    void add(List<WindowId> windows) throws IOException {
        Set<WindowId> fresh = new LinkedHashSet<>(windows);
        rolledUp(windows).forEach(fresh::remove);
        Set<Period> existing = new LinkedHashSet<>();
        kept.keySet().forEach(id -> existing.add(Period.ofRollup(id)));
        Map<Period, List<WindowId>> byPeriod = new LinkedHashMap<>();
        for (WindowId id : fresh) {
            source.find(id, new ArrayList<>()).ifPresent(window -> {
                Period own = Period.of(id, window.summary().totals().collected() != null);
                byPeriod.computeIfAbsent(own, none -> new ArrayList<>()).add(id);
            });
        }
        for (Map.Entry<Period, List<WindowId>> group : byPeriod.entrySet()) {
            Period own = group.getKey();
            Period period = existing.contains(own.day()) ? own.day() : own;
            replace(period, group.getValue());
            existing.add(period);
        }
    }

    /** Makes one rollup of each older day's hours, so that a year is a few hundred files. */
    void joinHours(BooleanSupplier stop) throws IOException {
        Set<Instant> recent = new LinkedHashSet<>();
        Set<Period> older = new LinkedHashSet<>();
        List<Kept> all = oldestFirst();
        for (int i = all.size() - 1; i >= 0; i--) {
            Period day = Period.ofRollup(all.get(i).id).day();
            if (recent.size() < DAYS_BY_HOUR && !all.get(i).onlyLate) {
                recent.add(day.start());
            } else if (recent.size() == DAYS_BY_HOUR
                    && !recent.contains(day.start())
                    && all.get(i).asStored.number() > 0
                    && all.get(i).id.seconds() < RollupFolder.DAY) {
                older.add(day);
            }
        }
        for (Period day : older) {
            if (!stop.getAsBoolean()) {
                replace(day, List.of());
            }
        }
    }

    private void replace(Period period, List<WindowId> windows) throws IOException {
        List<WindowId> earlier = kept.keySet().stream()
                .filter(id -> period.takesIn(Period.ofRollup(id)))
                .sorted()
                .toList();
        List<WindowId> parts = new ArrayList<>(windows);
        for (WindowId id : earlier) {
            if (isReadable(id)) {
                parts.add(id);
            }
        }
        if (!parts.isEmpty()) {
            WindowId id = period.idAfter(lastNumber);
            lastNumber = id.number();
            WindowSummary rollup = maker.make(id, source, parts, folder.draft());
            folder.publish(rollup);
            note(rollup);
        }
        for (WindowId id : earlier) {
            delete(id);
        }
        count();
    }

    /** One from a later release, or that cannot be opened now, must not be taken for a damaged one and replaced. */
    private boolean isReadable(WindowId id) throws IOException {
        try {
            folder.read(id);
            return true;
        } catch (NoSuchFileException gone) {
            return false;
        } catch (SealedJson.TooNew | FileSystemException e) {
            throw e;
        } catch (IOException damaged) {
            return false;
        }
    }

    /** Waits a few seconds for queries that may be reading what goes. One that takes longer starts again. */
    void betweenQueries(Readers.Change deletion) throws IOException {
        try {
            for (int polls = 0; polls < MOST_POLLS; polls++) {
                if (readers.tryChange(false, false, deletion)) {
                    return;
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        } catch (IOException noRoomForTheLock) {
            // If it was the deletion that failed, it fails again.
        }
        deletion.make();
    }

    void delete(WindowId id) throws IOException {
        betweenQueries(() -> folder.delete(id));
        source.forget(id);
        kept.remove(id);
        count();
    }
}
