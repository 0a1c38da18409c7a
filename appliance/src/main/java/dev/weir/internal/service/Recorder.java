package dev.weir.internal.service;

import dev.weir.flow.FlowChanges;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.ingest.Throttle;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import java.io.IOException;
import java.time.Instant;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The thread that keeps the open windows' durable flow tables up to date. The sources' threads give it the work. */
final class Recorder implements Throttle.Load {
    /** At most 180 MB, made only as needed. */
    static final int QUEUED_BATCHES = 680;

    private static final long FIRST_MAP = 1 << 17;

    private static final String OPEN_WINDOW = "the open window";

    private record Task(long queuedAt, Runnable work, boolean holdsRoom) {}

    /** An open window, as the thread that fills it knows it. */
    static final class Table {
        final WindowId id;
        /** Whether its work waits for room in the queue. If not, the thread that fills it bounds the work. */
        private final boolean waits;

        private final AtomicLong lost = new AtomicLong();
        private volatile boolean awaitsTotals;
        private volatile boolean inMemory;
        // The recorder's own.
        private @Nullable OpenWindow window;

        private Table(WindowId id, boolean waits) {
            this.id = id;
            this.waits = waits;
        }

        /** Whether a checkpoint is still in the queue. */
        boolean awaitsTotals() {
            return awaitsTotals;
        }

        /** Whether the disk could not take it. */
        boolean isInMemory() {
            return inMemory;
        }

        private OpenWindow window() {
            return Objects.requireNonNull(window);
        }
    }

    private final DataFolder data;
    private final Archiver archiver;
    private final Faults faults;
    private final boolean mayMakeSourceWait;
    private final LongSupplier ticker;
    private final Semaphore room = new Semaphore(QUEUED_BATCHES);
    private final BlockingQueue<Task> tasks = new LinkedBlockingQueue<>();
    /** Last in, first out, so that the same few stay in the cache. */
    private final Deque<FlowChanges> spare = new ConcurrentLinkedDeque<>();

    private final AtomicLong queuedChanges = new AtomicLong();
    private final Thread thread;
    private volatile @Nullable Task running;
    private volatile long loadedAt;
    // Guarded by this.
    private long nextNumber;
    // The thread's own.
    /** Why each open window that is not on disk is not. */
    private final Map<WindowId, String> causes = new HashMap<>();

    private boolean loaded;
    private boolean anyOpened;
    private long lastMeteredSize;
    private long lastCollectedSize;
    private boolean done;

    Recorder(
            DataFolder data,
            Archiver archiver,
            Faults faults,
            boolean mayMakeSourceWait,
            long firstNumber,
            LongSupplier ticker) {
        nextNumber = firstNumber;
        this.data = data;
        this.archiver = archiver;
        this.faults = faults;
        this.mayMakeSourceWait = mayMakeSourceWait;
        this.ticker = ticker;
        loadedAt = ticker.getAsLong();
        thread = Service.startThread("weir-recorder", this::run);
    }

    private void run() {
        try {
            while (!done) {
                Task task = tasks.take();
                running = task;
                task.work.run();
                running = null;
                room.release(task.holdsRoom ? 1 : 0);
                if (!loaded && anyOpened) {
                    load();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Changes queue up meanwhile. It comes after the first window has its folder, so that a kill in here shows as a
     * crash, and it is not counted as lag, which would look like a store that cannot keep up.
     */
    private void load() {
        OpenWindow.load();
        loaded = true;
        loadedAt = ticker.getAsLong();
    }

    /** Waits while the queue is full. Packets that the kernel then drops are counted, and no record is lost. */
    private void submit(boolean waits, Runnable work) {
        if (waits) {
            room.acquireUninterruptibly();
        }
        tasks.add(new Task(ticker.getAsLong(), work, waits));
    }

    /**
     * Numbers the next window, and leaves a trace of it before the last one closes, so that a kill between them shows
     * as a crash. No window is thus stored before all with lower numbers have their folders, which Kafka relies on.
     */
    synchronized Table announce(Instant start, int seconds, boolean waits) {
        WindowId id = new WindowId(start, seconds, nextNumber++);
        submit(false, () -> data.openFolder(id).toFile().mkdirs());
        return new Table(id, waits);
    }

    /** The capacity is that of the meter, if there is one. */
    void open(Table table, Totals totals, long meterCapacity) {
        submit(table.waits, () -> {
            long last = totals.onlyLate() ? 0 : totals.collected() == null ? lastMeteredSize : lastCollectedSize;
            // A map is allocated and synced whole, which is much of what a small window costs.
            long usual = last == 0 ? FIRST_MAP : Math.min(FIRST_MAP, 8 * last);
            long expected = Math.max(Math.min(meterCapacity + 1, usual), last + last / 4);
            table.window = OpenWindow.create(data, table.id, totals, expected);
            anyOpened = true;
            update(table, totals);
            archiver.watch(table.window());
        });
    }

    FlowChanges emptyChanges() {
        FlowChanges empty = spare.poll();
        return empty != null ? empty : new FlowChanges();
    }

    /** Takes a full batch, and runs {@code applied} once that is free for {@link #emptyChanges()} again. */
    void record(Table table, FlowChanges changes, Totals.@Nullable ReplayMark mark, @Nullable Runnable applied) {
        // The meter's throttle holds these against the room in the queue.
        int counted = table.waits ? changes.size() : 0;
        queuedChanges.addAndGet(counted);
        submit(table.waits, () -> {
            apply(table, changes, mark);
            queuedChanges.addAndGet(-counted);
            changes.clear();
            spare.push(changes);
            if (applied != null) {
                applied.run();
            }
        });
    }

    /** Counts records for which there was no room. */
    void lose(Table table, int records) {
        table.lost.addAndGet(records);
        archiver.countLost(records);
    }

    private void apply(Table table, FlowChanges changes, Totals.@Nullable ReplayMark mark) {
        OpenWindow to = table.window();
        // The mark goes first: after a crash in between, some packets are lost, and none are counted twice.
        Totals.ReplayMark stored = to.totals().replayed();
        if (mark != null && (stored == null || stored.packets() != mark.packets())) {
            update(table, to.totals().reaching(mark));
        }
        try {
            to.table().apply(changes);
            table.inMemory = to.table().fault().isPresent();
        } catch (RuntimeException | InternalError e) {
            to.lose(changes.size());
            archiver.countLost(changes.size());
            faults.set(Faults.Part.STORE, OPEN_WINDOW, "flows could not be stored: " + e);
        }
    }

    void checkpoint(Table table, Totals totals, @Nullable MissedTraffic missed) {
        table.awaitsTotals = true;
        submit(table.waits, () -> {
            update(table, totals);
            table.window().setMissed(missed);
            table.awaitsTotals = false;
        });
    }

    private void update(Table table, Totals totals) {
        OpenWindow open = table.window();
        open.lose(table.lost.getAndSet(0));
        String cause = open.table().fault().orElse(null);
        try {
            open.update(totals);
        } catch (IOException e) {
            cause = String.valueOf(e.getMessage());
        }
        if (cause == null) {
            causes.remove(table.id);
        } else {
            causes.put(table.id, cause);
        }
        String message = causes.isEmpty()
                ? null
                : "the open window is in memory only, as " + data.root() + " cannot take it: "
                        + causes.values().iterator().next();
        faults.set(Faults.Part.STORE, OPEN_WINDOW, message);
    }

    void close(Table table, Totals totals, @Nullable MissedTraffic missed) {
        submit(table.waits, () -> {
            OpenWindow ended = table.window();
            update(table, totals);
            causes.remove(table.id);
            ended.setMissed(missed);
            if (totals.collected() == null) {
                lastMeteredSize = ended.table().size();
            } else if (!totals.onlyLate()) {
                lastCollectedSize = ended.table().size();
            }
            archiver.add(ended, mayMakeSourceWait);
        });
    }

    /** Does all that is queued, and ends the thread. */
    void finish() throws InterruptedException {
        submit(true, () -> done = true);
        thread.join();
        faults.set(Faults.Part.STORE, OPEN_WINDOW, null);
    }

    /** Whether all work that waits for room is done, as a meter's does. */
    boolean isIdle() {
        return room.availablePermits() == QUEUED_BATCHES;
    }

    @Override
    public long queuedChanges() {
        return queuedChanges.get();
    }

    @Override
    public long lagNanos() {
        Task task = running;
        long now = ticker.getAsLong();
        return task == null ? 0 : Math.min(now - task.queuedAt, now - loadedAt);
    }

    @Override
    public long archiveLagNanos() {
        return archiver.lagNanos();
    }
}
