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
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Deletes windows, in the order in which they were stored, once they are too old or all of them too large. The newest
 * stays. No single reading of a clock makes a window old.
 */
public final class Retention {
    private final DataFolder data;
    private @Nullable Duration maxAge;
    private long maxBytes;
    private final InstantSource clock;
    private final NavigableMap<WindowId, Long> sizes =
            new TreeMap<>(Comparator.comparingLong(WindowId::number).thenComparing(Comparator.naturalOrder()));
    /** Of the windows whose summaries had to be read, whether each only adds late records. */
    private final Map<WindowId, Boolean> late = new HashMap<>();

    private final AtomicLong bytes = new AtomicLong();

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

    synchronized void added(WindowId id) throws IOException {
        count(id);
        if (maxAge != null) {
            for (WindowId old : olderThan(maxAge, id)) {
                delete(old);
            }
        }
        while (bytes.get() > maxBytes && sizes.size() > 1) {
            WindowId first = sizes.firstKey();
            delete(first.equals(id) ? Objects.requireNonNull(sizes.higherKey(id)) : first);
        }
    }

    /**
     * Three measures must agree: the host's clock, the new window's date, and the time that has been stored since. In
     * the last, a gap may be a leap of the clock, so it counts only once as much time has been stored after it. Late
     * records add no time to it.
     */
    private List<WindowId> olderThan(Duration limit, WindowId newest) {
        List<WindowId> old = new ArrayList<>();
        Set<WindowId> onlyLate = lateWindows();
        if (onlyLate.contains(newest)) {
            return old;
        }
        Instant now = clock.instant();
        long age = 0;
        WindowId later = newest;
        for (WindowId id : sizes.headMap(newest, false).descendingKeySet()) {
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

    /** The size of all closed windows. Any thread may ask. */
    public long bytes() {
        return bytes.get();
    }
}
