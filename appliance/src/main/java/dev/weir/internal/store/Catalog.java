package dev.weir.internal.store;

import dev.weir.internal.store.format.SealedJson;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the windows of a data folder, open, closed and joined, while a service adds, joins and deletes them. A window
 * that is in several files is found once. Any thread may call.
 */
public final class Catalog implements WindowSource {

    /** A day of one-minute windows. */
    private static final int CACHED = 1500;

    private final DataFolder data;
    private final InstantSource clock;
    private final ClosedFiles files;
    /** The service's own view of windows that are not closed, which holds even when the disk is full. */
    private final Map<WindowId, WindowSummary> offered = new ConcurrentHashMap<>();

    private final Map<WindowId, WindowSummary> closed = Collections.synchronizedMap(new LinkedHashMap<>(16, 1, true) {
        @Override
        protected boolean removeEldestEntry(Map.Entry<WindowId, WindowSummary> eldest) {
            return size() > CACHED;
        }
    });

    /** The clock only tells which windows are dated in the future. */
    public Catalog(DataFolder data, InstantSource clock) {
        this.data = data;
        this.clock = clock;
        files = new ClosedFiles(data);
    }

    void offer(WindowSummary summary) {
        offered.put(summary.id(), summary);
    }

    void withdraw(WindowId id) {
        offered.remove(id);
    }

    @Override
    public List<WindowId> list(TimeRange range) throws IOException {
        // Open ones first: a window that closes meanwhile is then in both lists, instead of neither.
        List<WindowId> all = new ArrayList<>(offered.keySet());
        all.addAll(data.openWindows());
        all.addAll(files.windows(range, false));
        Collections.sort(all);
        List<WindowId> taken = new ArrayList<>(all.size());
        WindowId before = null;
        for (WindowId id : all) {
            if ((before == null || id.compareTo(before) != 0) && range.takes(id)) {
                taken.add(id);
            }
            before = id;
        }
        Duration last = range.last();
        return last == null ? taken : new Recency(this::totals, clock.instant()).last(last, taken);
    }

    /** The windows that have a summary of their own or are joined, in no order. */
    public Set<WindowId> closed() throws IOException {
        return new HashSet<>(files.windows(TimeRange.ALL, true));
    }

    /** Lists the files of one hour anew. */
    public void lookAt(Instant hour) throws IOException {
        files.lookAround(new WindowId(hour, 1, 0));
    }

    /** The joined files of an hour, as of the last listing, with the largest first. */
    public List<JoinedFile> joinedIn(Instant hour) {
        return files.around(new WindowId(hour, 1, 0));
    }

    @Override
    public Closeable hold() {
        return Readers.of(data).hold();
    }

    @Override
    public FileSketches sketches() {
        return FileSketches.of(data);
    }

    private Optional<Totals> totals(WindowId id) {
        return find(id, new ArrayList<>()).map(window -> window.summary().totals());
    }

    @Override
    public Optional<Stored> find(WindowId id, List<String> damage) {
        try {
            Optional<Stored> found = findWhole(id);
            if (found.isEmpty() && !closed.containsKey(id)) {
                found = findOpen(id);
            }
            return found.isPresent() ? found : findAgain(id, damage);
        } catch (IOException e) {
            damage.add(
                    e instanceof AccessDeniedException ? e.getMessage() + ": permission denied" : "" + e.getMessage());
            return Optional.empty();
        }
    }

    /** A closed window that lacks nothing. */
    private Optional<Stored> findWhole(WindowId id) {
        for (JoinedFile file : files.around(id)) {
            try {
                if (file.isWhole() && file.has(id)) {
                    return Optional.of(file.find(id));
                }
            } catch (IOException namedIfThereIsNoOtherCopy) {
                // It may also have been joined again.
            }
        }
        try {
            Optional<Stored> single = findSingle(id);
            return single.isEmpty()
                            || single.get().flows() != null
                            || single.get().summary().idle()
                    ? single
                    : Optional.empty();
        } catch (IOException namedIfThereIsNoOtherCopy) {
            return Optional.empty();
        }
    }

    /** For a window that has just been closed, joined or deleted, or that lacks something. */
    private Optional<Stored> findAgain(WindowId id, List<String> damage) throws IOException {
        // A window's folder in open/ goes only after its summary is written, and its flows before its summary.
        boolean open = Files.exists(data.openFolder(id));
        List<JoinedFile> looked;
        do {
            looked = files.around(id);
            if (!open) {
                files.lookAround(id);
            }
            Optional<Stored> whole = findWhole(id);
            if (whole.isPresent()) {
                return whole;
            }
        } while (!looked.equals(files.around(id)));
        for (JoinedFile file : looked) {
            if (file.has(id) && Files.exists(data.summary(file.id()))) {
                return Optional.of(file.find(id));
            }
        }
        Optional<Stored> single = findSingle(id);
        if (single.isEmpty() && !open && Files.exists(data.flows(id))) {
            damage.add(data.summary(id) + ": the window's summary is missing");
        }
        return single;
    }

    private Optional<Stored> findSingle(WindowId id) throws IOException {
        Optional<WindowSummary> summary = Optional.ofNullable(closed.get(id));
        if (summary.isEmpty()) {
            try {
                // This names the damage in a joined summary, which would else be taken for a later version.
                summary = JoinedFile.read(data, id).isPresent() ? summary : read(data.summary(id));
            } catch (NoSuchFileException gone) {
                return Optional.empty();
            }
            summary.ifPresent(window -> closed.put(id, window));
        }
        return summary.map(window -> new Stored(window, existing(data.flows(id))));
    }

    private Optional<Stored> findOpen(WindowId id) throws IOException {
        WindowSummary own = offered.get(id);
        return (own != null ? Optional.of(own) : read(data.openSummary(id))).map(window -> {
            String snapshot = window.snapshot();
            boolean named = snapshot != null && snapshot.matches("snapshot-\\d+");
            return new Stored(window, named ? existing(data.openFolder(id).resolve(snapshot)) : null);
        });
    }

    private static @Nullable Path existing(Path file) {
        return Files.exists(file) ? file : null;
    }

    private static Optional<WindowSummary> read(Path file) throws IOException {
        try {
            return Optional.of(SealedJson.WINDOW.read(file, WindowSummary.class));
        } catch (NoSuchFileException gone) {
            return Optional.empty();
        }
    }

    /** The number for the next window. */
    public long nextNumber() throws IOException {
        return 1
                + list(TimeRange.ALL).stream().mapToLong(WindowId::number).max().orElse(0);
    }

    /** How far each window or rollup reached into the replay that made it. */
    public Set<Totals.ReplayMark> replayMarks() throws IOException {
        List<Totals> all = new ArrayList<>();
        for (WindowId id : data.openWindows()) {
            all.add(OpenWindow.storedTotals(data, id));
        }
        // The rollups come last, as a window may become part of one meanwhile.
        for (WindowId id : closed()) {
            totals(id).ifPresent(all::add);
        }
        RollupFolder rollups = new RollupFolder(data);
        for (WindowId id : rollups.list()) {
            try {
                all.add(rollups.read(id).totals());
            } catch (IOException namedByEveryQuery) {
                // Its flows count nowhere, so they may be stored again.
            }
        }
        return all.stream()
                .flatMap(totals -> Stream.ofNullable(totals.replayed()))
                .collect(Collectors.toSet());
    }
}
