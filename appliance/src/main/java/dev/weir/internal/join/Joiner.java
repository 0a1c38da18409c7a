package dev.weir.internal.join;

import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowChecks;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Readers;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Joins the windows of finished hours. An hour is finished when it has no open window and the window that was stored
 * last lies in another, so no clock is asked. For one thread, but any may stop it.
 */
public final class Joiner {
    /** Called before each step, which it may delay or make fail. */
    public interface Steps {
        void before(String step) throws IOException;
    }

    /** Joins that wait for queries are made ahead, up to this many bytes, and then move in together. */
    private static final long MOST_PREPARED = 256 << 20;

    private static final long POLL_NANOS = 10_000_000;

    /** The service's own queries start again if need be. Another process may have printed rows, and cannot. */
    private static final int POLLS_FOR_OWN = 500;

    private static final int POLLS_FOR_OTHERS = 60_000;

    private final DataFolder data;
    private final Catalog catalog;
    private final Retention retention;
    private final Steps steps;
    private final Readers readers;

    /** The files that each hour had when nothing was left to do. */
    private final Map<Instant, Set<WindowId>> settled = new HashMap<>();

    private final List<Join> prepared = new ArrayList<>();

    /** The files of the hours whose joins are prepared. */
    private final Map<Instant, Set<WindowId>> looked = new TreeMap<>();

    private volatile @Nullable Database database;
    private volatile boolean stopped;

    public Joiner(DataFolder data, Catalog catalog, Retention retention, Steps steps) {
        this.data = data;
        this.catalog = catalog;
        this.retention = retention;
        this.steps = step -> {
            steps.before(step);
            // A join that is moving in goes on to its end, which is near, so as to leave no record twice.
            if (stopped && !step.startsWith("delete") && !step.equals("move flows")) {
                throw new InterruptedIOException("stopped");
            }
        };
        readers = Readers.of(data);
        readers.prepare();
    }

    /** Does all that can be done now. An hour that fails does not hold up the others, and is tried the next time. */
    public void catchUp() throws IOException {
        NavigableMap<Instant, Set<WindowId>> hours = finishedHours();
        settled.keySet().retainAll(hours.keySet());
        hours.entrySet().removeIf(hour -> hour.getValue().equals(settled.get(hour.getKey())));
        IOException failure = null;
        try (Database opened = Database.forStreaming()) {
            database = opened;
            for (Map.Entry<Instant, Set<WindowId>> hour : hours.entrySet()) {
                try {
                    steps.before("look");
                    prepare(hour.getKey(), hour.getValue(), opened);
                    looked.put(hour.getKey(), hour.getValue());
                } catch (IOException e) {
                    failure = failure == null ? e : failure;
                }
                if (stopped) {
                    break;
                }
                moveIn(hour.getKey().equals(hours.lastKey())
                        || prepared.stream().mapToLong(Join::bytes).sum() > MOST_PREPARED);
            }
        } finally {
            looked.clear();
            discard();
        }
        if (failure != null) {
            throw failure;
        }
    }

    private NavigableMap<Instant, Set<WindowId>> finishedHours() throws IOException {
        // Open ones first: a window that closes meanwhile is then in both lists, instead of neither.
        List<WindowId> busy = new ArrayList<>(data.openWindows());
        List<WindowId> closed = data.closedWindows();
        closed.stream().max(Comparator.comparingLong(WindowId::number)).ifPresent(busy::add);
        NavigableMap<Instant, Set<WindowId>> hours = new TreeMap<>();
        for (WindowId id : closed) {
            hours.computeIfAbsent(id.hour(), hour -> new HashSet<>()).add(id);
        }
        busy.forEach(id -> hours.remove(id.hour()));
        return hours;
    }

    private void prepare(Instant hour, Set<WindowId> listed, Database database) throws IOException {
        Set<WindowId> names = new HashSet<>(listed);
        if (names.size() > 1) {
            List<WindowId> left = look(hour, names).leftOver();
            if (!left.isEmpty()) {
                change(true, () -> delete(left));
                left.forEach(names::remove);
            }
        }
        long mostBytes = retention.coarsestBytes();
        if (names.size() > 1 && mostBytes > 0 && names.stream().anyMatch(WindowId::isUnderAnHour)) {
            for (List<JoinInput> pieces : plan(look(hour, names).pieces(), mostBytes, new FlowChecks(() -> database))) {
                Join join = new Join(data, pieces, steps);
                try {
                    join.prepare(database);
                } catch (IOException e) {
                    join.discard();
                    if (pieces.stream().allMatch(piece -> Files.exists(data.summary(piece.name())))) {
                        throw e;
                    }
                    // Retention was faster.
                    continue;
                }
                prepared.add(join);
            }
        }
    }

    private HourFiles look(Instant hour, Set<WindowId> names) throws IOException {
        catalog.lookAt(hour);
        return new HourFiles(data, catalog, hour, names);
    }

    private void delete(List<WindowId> names) throws IOException {
        synchronized (retention) {
            try {
                Join.delete(data, names, steps);
            } finally {
                retention.recount(names);
            }
        }
    }

    /** Only what would be joined is checked, as that reads all of it. A damaged piece stays as it is. */
    private static List<List<JoinInput>> plan(List<JoinInput> pieces, long mostBytes, FlowChecks checks)
            throws IOException {
        while (true) {
            List<List<JoinInput>> joins = JoinPlan.of(pieces, mostBytes);
            Set<WindowId> damaged = new HashSet<>();
            for (JoinInput piece : joins.stream().flatMap(List::stream).toList()) {
                if (!isSound(piece, checks)) {
                    damaged.add(piece.name());
                }
            }
            if (!pieces.removeIf(piece -> damaged.contains(piece.name()))) {
                return joins;
            }
        }
    }

    private static boolean isSound(JoinInput piece, FlowChecks checks) throws IOException {
        WindowSource.Stored first = piece.windows().get(0);
        try {
            return first.joined() != null
                    ? first.joined().isSound()
                    : first.flows() == null
                            || checks.damage(
                                            first.flows(),
                                            first.summary(),
                                            first.summary().flowsChecksum() == null)
                                    .isEmpty();
        } catch (NoSuchFileException deleted) {
            return false;
        }
    }

    private void moveIn(boolean patiently) throws IOException {
        Readers.Change commit = () -> {
            for (Join join : prepared) {
                join.commit(retention);
            }
        };
        if (prepared.isEmpty() || change(patiently, commit)) {
            discard();
            for (Map.Entry<Instant, Set<WindowId>> hour : looked.entrySet()) {
                Set<WindowId> files = data.summariesIn(hour.getKey());
                // A window that came during the join has not been looked at.
                files.removeIf(id -> id.isUnderAnHour() && !hour.getValue().contains(id));
                settled.put(hour.getKey(), files);
            }
            looked.clear();
        }
    }

    private boolean change(boolean patiently, Readers.Change change) throws IOException {
        for (int polls = 0; !readers.tryChange(polls > POLLS_FOR_OWN, polls > POLLS_FOR_OTHERS, change); polls++) {
            if (!patiently) {
                return false;
            }
            steps.before("wait");
            LockSupport.parkNanos(POLL_NANOS);
        }
        return true;
    }

    private void discard() throws IOException {
        while (!prepared.isEmpty()) {
            prepared.remove(prepared.size() - 1).discard();
        }
    }

    /** Makes {@link #catchUp()} fail soon. A statement that was just starting needs another call. */
    public void stop() {
        stopped = true;
        Database running = database;
        if (running != null) {
            running.interrupt();
        }
    }
}
