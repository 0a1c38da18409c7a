package dev.weir.internal.store;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Deletes windows, in the order in which they were stored, once they are too old or all of them too large. The newest
 * stays. No single reading of a clock makes a window old. With rollups, another thread rolls them up first.
 */
public final class Retention {
    /** Rollups may take one part in so many of the size. */
    private static final int ROLLUP_SHARE = 5;

    private static final long BYTES_AT_ONCE = 64 << 20;

    /** A store that is too large holds up the next window for at most five seconds. */
    private static final int MOST_POLLS = 100;

    private static final long POLL_MILLIS = 50;

    private final DataFolder data;
    private @Nullable Duration maxAge;
    private long maxBytes;
    private final InstantSource clock;
    private final NavigableMap<WindowId, Long> sizes =
            new TreeMap<>(Comparator.comparingLong(WindowId::number).thenComparing(Comparator.naturalOrder()));
    /** Of the windows whose summaries had to be read, whether each only adds late records. */
    private final Map<WindowId, Boolean> late = new HashMap<>();

    private final AtomicLong bytes = new AtomicLong();

    /** The files that go as soon as they are rolled up. */
    private final Set<WindowId> due = new LinkedHashSet<>();

    private volatile @Nullable Rollups rollups;
    private Rollups.Limit rollupLimit = Rollups.Limit.NO_MORE;
    private @Nullable WindowId newest;
    private boolean changed;
    private boolean working;
    private boolean waits = true;
    private volatile boolean failing;

    /** Whether the rollups are as the thread that makes them last left them. */
    private boolean loaded;

    public Retention(DataFolder data, @Nullable Duration maxAge, long maxBytes, InstantSource clock)
            throws IOException {
        this.clock = clock;
        this.data = data;
        this.maxAge = maxAge;
        this.maxBytes = maxBytes;
        data.windowsWithFiles().forEach(this::count);
    }

    /** Replaces the limits. Any thread may call. */
    public synchronized void limit(@Nullable Duration maxAge, long maxBytes) {
        this.maxAge = maxAge;
        this.maxBytes = maxBytes;
    }

    private void count(WindowId id) {
        long size = data.flows(id).toFile().length() + data.summary(id).toFile().length();
        Long before = sizes.put(id, size);
        bytes.addAndGet(before == null ? size : size - before);
    }

    /** From now on windows are not deleted at once, but by {@link #catchUp}, which must be called. */
    public synchronized void rollUpInto(Rollups into) {
        rollups = into;
        changed = true;
    }

    /** Any thread may call. */
    public synchronized void limitRollups(Rollups.Limit limit) {
        rollupLimit = limit;
    }

    synchronized void added(WindowId id) throws IOException {
        count(id);
        newest = id;
        changed = rollups != null;
        boolean rolls = rollups != null && rollupLimit.made();
        due.clear();
        if (maxAge != null) {
            due.addAll(olderThan(maxAge, id, sizes.navigableKeySet(), lateWindows()));
        }
        // Rolling up takes time, so it starts a little before the limit.
        long excess = bytes.get() - (room() - (rolls ? room() / 20 : 0));
        for (WindowId old : due) {
            excess -= sizes.getOrDefault(old, 0L);
        }
        for (Map.Entry<WindowId, Long> file : sizes.entrySet()) {
            if (excess <= 0) {
                break;
            }
            excess -= !file.getKey().equals(id) && due.add(file.getKey()) ? file.getValue() : 0;
        }
        notifyAll();
        if (rolls) {
            awaitRoom();
        }
        // A disk must not fill for want of rollups.
        for (WindowId old : List.copyOf(due)) {
            if (!rolls || (failing && isTooLarge())) {
                delete(old);
            }
        }
    }

    /** What rollups leave for the windows. */
    private long room() {
        return maxBytes - (rollups == null ? 0 : Math.min(rollups.bytes(), maxBytes / ROLLUP_SHARE));
    }

    private void awaitRoom() {
        try {
            for (int polls = 0; polls < MOST_POLLS && isTooLarge() && !due.isEmpty() && !failing && waits; polls++) {
                wait(POLL_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Nothing will be rolled up before the next start. */
    public synchronized void stopWaiting() {
        waits = false;
        notifyAll();
    }

    /** Sleeps until {@link #hasWork} or {@link #stopWaiting}. */
    public synchronized void awaitWork() throws InterruptedException {
        while (!hasWork() && waits) {
            wait();
        }
    }

    public synchronized boolean isTooLarge() {
        return bytes.get() > room();
    }

    /** Whether {@link #catchUp} has something to look at, or is doing so. */
    public synchronized boolean hasWork() {
        return changed || working || !due.isEmpty();
    }

    /** Whether the last {@link #catchUp} failed. */
    public boolean isFailing() {
        return failing;
    }

    /** Rolls up and deletes the windows that are due, and then deletes old rollups. For one thread. */
    public void catchUp(BooleanSupplier stop) throws IOException {
        Rollups into;
        synchronized (this) {
            into = Objects.requireNonNull(rollups);
            working = true;
            changed = false;
        }
        boolean done = false;
        try {
            try {
                rollUp(into, stop);
            } catch (IOException aWindowMayHaveBeenJoined) {
                rollUp(into, stop);
            }
            done = true;
        } finally {
            synchronized (this) {
                failing = !done;
                changed |= !done;
                working = false;
            }
        }
    }

    private void rollUp(Rollups into, BooleanSupplier stop) throws IOException {
        if (!loaded) {
            into.load();
            deleteRolledUp(into);
        }
        loaded = false;
        // Those that are due by now, so that a fast replay cannot keep the rollups from being limited.
        for (int left = dueCount(); left > 0 && !stop.getAsBoolean(); ) {
            List<WindowId> files = nextDue();
            List<WindowId> windows = new ArrayList<>();
            files.forEach(file -> windows.addAll(windowsIn(file)));
            into.add(windows);
            deleteBetweenQueries(into, files);
            left = files.isEmpty() ? 0 : left - files.size();
        }
        for (WindowId old : oldRollups(into.oldestFirst())) {
            into.delete(old);
        }
        into.joinHours(stop);
        loaded = true;
    }

    private synchronized int dueCount() {
        return due.size();
    }

    private synchronized List<WindowId> nextDue() {
        due.retainAll(sizes.keySet());
        List<WindowId> files = new ArrayList<>();
        long size = 0;
        for (Iterator<WindowId> next = due.iterator();
                next.hasNext() && size < BYTES_AT_ONCE && files.size() < Rollup.MOST_ENTRIES; ) {
            WindowId file = next.next();
            files.add(file);
            size += sizes.getOrDefault(file, 0L);
        }
        return files;
    }

    private List<WindowId> windowsIn(WindowId file) {
        try {
            return JoinedFile.read(data, file).map(JoinedFile::windows).orElse(List.of(file));
        } catch (IOException namedByEveryQuery) {
            return List.of();
        }
    }

    /** What a kill has left between a rollup and the deleting of its windows. */
    private void deleteRolledUp(Rollups into) throws IOException {
        Set<Instant> hours = new HashSet<>();
        for (Rollups.Kept rollup : into.oldestFirst()) {
            for (Instant hour = rollup.id().start(); hour.isBefore(rollup.id().end()); hour = hour.plusSeconds(3600)) {
                hours.add(hour);
            }
        }
        List<WindowId> files;
        synchronized (this) {
            files = sizes.keySet().stream()
                    .filter(id -> hours.contains(id.hour()))
                    .toList();
        }
        Map<WindowId, List<WindowId>> windows = new HashMap<>();
        files.forEach(file -> windows.put(file, windowsIn(file)));
        Set<WindowId> gone = Set.copyOf(
                into.rolledUp(windows.values().stream().flatMap(List::stream).toList()));
        windows.values().removeIf(own -> own.isEmpty() || !gone.containsAll(own));
        if (!windows.isEmpty()) {
            deleteBetweenQueries(into, List.copyOf(windows.keySet()));
        }
    }

    private void deleteBetweenQueries(Rollups into, List<WindowId> files) throws IOException {
        into.betweenQueries(() -> {
            synchronized (this) {
                for (WindowId file : files) {
                    delete(file);
                }
                notifyAll();
            }
        });
    }

    /** By the same rules as windows, in which the rollups and the windows after them are the time that is stored. */
    private synchronized List<WindowId> oldRollups(List<Rollups.Kept> oldestFirst) {
        Duration limit = rollupLimit.maxAge();
        Set<WindowId> aged = Set.of();
        if (limit != null && newest != null && !oldestFirst.isEmpty()) {
            NavigableSet<WindowId> stored = new TreeSet<>(sizes.navigableKeySet());
            Set<WindowId> onlyLate = lateWindows();
            for (Rollups.Kept rollup : oldestFirst) {
                stored.add(rollup.asStored());
                if (rollup.onlyLate()) {
                    onlyLate.add(rollup.asStored());
                }
            }
            aged = new HashSet<>(olderThan(limit, newest, stored, onlyLate));
        }
        List<WindowId> old = new ArrayList<>();
        long kept = 0;
        for (int i = oldestFirst.size() - 1; i >= 0; i--) {
            Rollups.Kept rollup = oldestFirst.get(i);
            boolean tooOld = Duration.ZERO.equals(limit) || aged.contains(rollup.asStored());
            kept += tooOld ? 0 : rollup.bytes();
            if (tooOld || kept > maxBytes / ROLLUP_SHARE) {
                old.add(0, rollup.id());
            }
        }
        return old;
    }

    /**
     * Three measures must agree: the host's clock, the new window's date, and the time that has been stored since. In
     * the last, a gap may be a leap of the clock, so it counts only once as much time has been stored after it. Late
     * records add no time to it.
     */
    private List<WindowId> olderThan(
            Duration limit, WindowId newest, NavigableSet<WindowId> stored, Set<WindowId> onlyLate) {
        List<WindowId> old = new ArrayList<>();
        if (onlyLate.contains(newest)) {
            return old;
        }
        Instant now = clock.instant();
        long age = 0;
        WindowId later = newest;
        for (WindowId id : stored.headSet(newest, false).descendingSet()) {
            if (!onlyLate.contains(id)) {
                long gap = later.start().getEpochSecond() - id.end().getEpochSecond();
                age += id.start().equals(later.start()) ? 0 : later.seconds();
                age += gap > 0 && gap <= age ? gap : 0;
                later = id;
            }
            if (age >= limit.toSeconds() && areApart(id.end(), newest.end(), limit) && areApart(id.end(), now, limit)) {
                old.add(id);
            }
        }
        Collections.reverse(old);
        return old;
    }

    /** Only a window that is out of step with the one before it can be late, which spares reading the others. */
    private Set<WindowId> lateWindows() {
        Set<WindowId> found = new HashSet<>();
        WindowId before = null;
        for (WindowId id : sizes.keySet()) {
            boolean inStep = before != null
                    && id.seconds() == before.seconds()
                    && (id.start().equals(before.end()) || id.start().equals(before.start()));
            if (!inStep && isLate(id)) {
                found.add(id);
            } else {
                before = id;
            }
        }
        return found;
    }

    private boolean isLate(WindowId id) {
        if (!late.containsKey(id)) {
            try {
                Optional<JoinedFile> joined = JoinedFile.read(data, id);
                late.put(
                        id,
                        joined.isPresent()
                                ? joined.get().onlyLate()
                                : SealedJson.WINDOW
                                        .read(data.summary(id), WindowSummary.class)
                                        .totals()
                                        .onlyLate());
            } catch (IOException namedByEveryQuery) {
                late.put(id, false);
            }
        }
        return late.getOrDefault(id, false);
    }

    private static boolean areApart(Instant one, Instant other, Duration least) {
        return Duration.between(one, other).abs().compareTo(least) >= 0;
    }

    private void delete(WindowId id) throws IOException {
        // The summary goes last, so that the next start still finds what a crash leaves half deleted.
        Files.deleteIfExists(data.flows(id));
        Files.deleteIfExists(data.summary(id));
        bytes.addAndGet(-sizes.getOrDefault(id, 0L));
        sizes.remove(id);
        due.remove(id);
        late.remove(id);
        WindowId next = sizes.higherKey(id);
        if ((next == null || !data.day(next).equals(data.day(id)))
                && WholeFiles.list(data.day(id)).isEmpty()) {
            Files.deleteIfExists(data.day(id));
        }
    }

    /** The most bytes that one joined file may replace, as it is deleted whole; 0 if windows go within hours. */
    public synchronized long coarsestBytes() {
        return maxAge != null && maxAge.toHours() < 12 ? 0 : maxBytes / 16;
    }

    /** Takes note of files that have come or gone otherwise. Hold this object's lock from before they do. */
    public synchronized void recount(Collection<WindowId> names) {
        for (WindowId id : names) {
            count(id);
            if (sizes.remove(id, 0L)) {
                late.remove(id);
            }
        }
    }

    /** The size of all closed windows and rollups. Any thread may ask. */
    public long bytes() {
        Rollups kept = rollups;
        return bytes.get() + (kept == null ? 0 : kept.bytes());
    }
}
