package dev.weir.internal.service;

import dev.weir.flow.FlowChanges;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.ingest.Throttle;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import java.io.IOException;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The thread that keeps the open window's durable flow table up to date. The packet thread gives it the work. */
final class Recorder implements Throttle.Load {
    /** At most 180 MB, made only as needed. */
    static final int QUEUED_BATCHES = 680;

    private static final long FIRST_MAP = 1 << 17;

    private static final String OPEN_WINDOW = "the open window";

    private record Task(long queuedAt, Runnable work) {}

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
    // The thread's own.
    private boolean loaded;
    private @Nullable OpenWindow window;
    private long lastWindowSize;
    private boolean done;

    Recorder(DataFolder data, Archiver archiver, Faults faults, boolean mayMakeSourceWait, LongSupplier ticker) {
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
                room.release();
                if (!loaded && window != null) {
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
    private void submit(Runnable work) {
        room.acquireUninterruptibly();
        tasks.add(new Task(ticker.getAsLong(), work));
    }

    /** Leaves a trace of the next window before the last one closes, so that a kill between them shows as a crash. */
    void announce(WindowId id) {
        submit(() -> data.openFolder(id).toFile().mkdirs());
    }

    void open(WindowId id, Totals totals, long tableCapacity) {
        submit(() -> {
            long expected = Math.max(Math.min(tableCapacity + 1, FIRST_MAP), lastWindowSize + lastWindowSize / 4);
            OpenWindow opened = OpenWindow.create(data, id, totals, expected);
            window = opened;
            update(opened, totals);
            archiver.watch(opened);
        });
    }

    /** Takes a full batch, and returns an empty one. */
    FlowChanges record(FlowChanges changes, Totals.@Nullable ReplayMark mark) {
        queuedChanges.addAndGet(changes.size());
        submit(() -> {
            apply(Objects.requireNonNull(window), changes, mark);
            queuedChanges.addAndGet(-changes.size());
            spare.push(changes);
        });
        FlowChanges empty = spare.poll();
        return empty != null ? empty : new FlowChanges();
    }

    private void apply(OpenWindow to, FlowChanges changes, Totals.@Nullable ReplayMark mark) {
        // The mark goes first: after a crash in between, some packets are lost, and none are counted twice.
        Totals.ReplayMark stored = to.totals().replayed();
        if (mark != null && (stored == null || stored.packets() != mark.packets())) {
            update(to, to.totals().reaching(mark));
        }
        try {
            to.table().apply(changes);
        } catch (RuntimeException | InternalError e) {
            to.lose(changes.size());
            archiver.countLost(changes.size());
            faults.set(Faults.Part.STORE, OPEN_WINDOW, "flows could not be stored: " + e);
        }
    }

    void checkpoint(Totals totals, @Nullable MissedTraffic missed) {
        submit(() -> {
            OpenWindow open = Objects.requireNonNull(window);
            update(open, totals);
            open.setMissed(missed);
        });
    }

    private void update(OpenWindow open, Totals totals) {
        String cause = open.table().fault().orElse(null);
        try {
            open.update(totals);
        } catch (IOException e) {
            cause = String.valueOf(e.getMessage());
        }
        String message = cause == null
                ? null
                : "the open window is in memory only, as " + data.root() + " cannot take it: " + cause;
        faults.set(Faults.Part.STORE, OPEN_WINDOW, message);
    }

    void close(Totals totals, @Nullable MissedTraffic missed) {
        submit(() -> {
            OpenWindow ended = Objects.requireNonNull(window);
            window = null;
            update(ended, totals);
            ended.setMissed(missed);
            lastWindowSize = ended.table().size();
            archiver.add(ended, mayMakeSourceWait);
        });
    }

    /** Does all that is queued, and ends the thread. */
    void finish() throws InterruptedException {
        submit(() -> done = true);
        thread.join();
        faults.set(Faults.Part.STORE, OPEN_WINDOW, null);
    }

    boolean isIdle() {
        return running == null && tasks.isEmpty();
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
