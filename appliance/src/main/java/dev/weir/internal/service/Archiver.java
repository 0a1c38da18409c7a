package dev.weir.internal.service;

import dev.weir.internal.store.Archive;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The thread that writes files: ended windows first, and snapshots of the open ones when there is time. A window that
 * cannot be written waits, and is tried again.
 */
final class Archiver {
    private static final long SECOND = 1_000_000_000L;
    private static final long RETRY_NANOS = 2 * SECOND;
    /** On a full disk, this many windows wait in memory, if their flows do not outnumber the meter's table. */
    private static final int MOST_IN_MEMORY = 16;
    /** More than a record takes in Parquet. */
    private static final int BYTES_PER_RECORD = 100;

    private static final class Ended {
        final OpenWindow window;
        final long since;
        boolean failed;

        Ended(OpenWindow window, long since) {
            this.since = since;
            this.window = window;
        }
    }

    private final DataFolder data;
    private final Archive archive;
    private final Faults faults;
    private final Consumer<String> log;
    private final LongSupplier ticker;
    private final AtomicLong stored = new AtomicLong();
    private final AtomicLong released = new AtomicLong();
    private final AtomicLong lost = new AtomicLong();
    private final CountDownLatch recovered = new CountDownLatch(1);
    private final Thread thread;
    // Guarded by this.
    private final List<Ended> waiting = new ArrayList<>();
    private final SnapshotPace open;
    private boolean stopping;
    // The thread's own.
    private long lastFailureAt;
    private volatile long mostRecordsInMemory = Long.MAX_VALUE;

    /** Starts with the windows that a dead service left. The ticker counts nanoseconds. */
    Archiver(DataFolder data, Archive archive, Faults faults, Consumer<String> log, LongSupplier ticker)
            throws IOException {
        this.data = data;
        this.archive = archive;
        this.faults = faults;
        this.log = log;
        this.ticker = ticker;
        open = new SnapshotPace(ticker);
        List<WindowId> left = data.openWindows();
        thread = Service.startThread("weir-archiver", () -> {
            recallLatest();
            left.forEach(this::recover);
            run();
        });
    }

    private void recallLatest() {
        try {
            archive.recallLatest();
        } catch (IOException e) {
            log.accept("earlier windows cannot be read, so floods are judged without them: " + e.getMessage());
        }
    }

    private void recover(WindowId id) {
        try {
            archive.recover(id).ifPresent(window -> {
                log.accept("recovered " + Text.count(window.table().size()) + " flows of " + id.name() + ", up to "
                        + window.totals().until().truncatedTo(ChronoUnit.SECONDS));
                store(enqueue(window));
            });
        } catch (IOException e) {
            faults.set(Faults.Part.STORE, id.name(), e.getMessage() + "; move " + data.openFolder(id) + " away");
        }
    }

    private void run() {
        recovered.countDown();
        try {
            for (Runnable job = nextJob(); job != null; job = nextJob()) {
                job.run();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        List.copyOf(waiting).forEach(this::store);
    }

    private synchronized @Nullable Runnable nextJob() throws InterruptedException {
        while (!stopping) {
            long now = ticker.getAsLong();
            for (Ended ended : waiting) {
                if (!ended.failed || now - lastFailureAt > RETRY_NANOS) {
                    return () -> store(ended);
                }
            }
            OpenWindow window = open.takeDue();
            if (window != null) {
                return () -> snapshot(window);
            }
            wait(200);
        }
        return null;
    }

    private void snapshot(OpenWindow window) {
        try {
            requireRoomFor(window);
            archive.snapshot(window);
        } catch (IOException shownByTheRecorderOrWhenTheWindowEnds) {
            archive.summarise(window);
        }
    }

    private void requireRoomFor(OpenWindow window) throws IOException {
        // Finding out by writing would read the whole table on every try.
        if (Files.getFileStore(data.root()).getUsableSpace()
                < (64 << 10) + BYTES_PER_RECORD * window.table().size()) {
            throw new IOException("the disk is full");
        }
    }

    private void store(Ended ended) {
        try {
            requireRoomFor(ended.window);
            archive.close(ended.window);
        } catch (IOException e) {
            fail(ended, e);
            return;
        }
        stored.incrementAndGet();
        long damaged = ended.window.table().lostRecords();
        if (damaged > 0) {
            countLost(damaged);
            log.accept("up to " + Text.count(damaged) + " records of a window were damaged on disk, and are lost");
        }
        release(ended, true);
        if (!anyFailed()) {
            faults.set(Faults.Part.STORE, "storing windows", null);
        }
    }

    private void fail(Ended ended, IOException e) {
        faults.set(
                Faults.Part.STORE,
                "storing windows",
                "windows cannot be written to " + data.root() + ": " + e.getMessage());
        if (!ended.failed) {
            archive.summarise(ended.window);
        }
        List<Ended> inMemory;
        synchronized (this) {
            ended.failed = true;
            lastFailureAt = ticker.getAsLong();
            inMemory = waiting.stream()
                    .filter(other ->
                            other.failed && other.window.table().fault().isPresent())
                    .toList();
            notifyAll();
        }
        long records = inMemory.stream()
                .mapToLong(other -> other.window.table().size())
                .sum();
        if (inMemory.size() > MOST_IN_MEMORY || (inMemory.size() > 1 && records > mostRecordsInMemory)) {
            long size = inMemory.get(0).window.table().size();
            countLost(size);
            log.accept("gave up a window of " + Text.count(size) + " flows, as there is no room to store it");
            release(inMemory.get(0), false);
        }
    }

    private void release(Ended ended, boolean isStored) {
        try {
            archive.release(ended.window, isStored);
            faults.set(Faults.Part.STORE, "deleting files", null);
        } catch (IOException e) {
            faults.set(Faults.Part.STORE, "deleting files", "a file cannot be deleted: " + e.getMessage());
        }
        released.incrementAndGet();
        synchronized (this) {
            waiting.remove(ended);
            notifyAll();
        }
    }

    private synchronized boolean anyFailed() {
        return waiting.stream().anyMatch(ended -> ended.failed);
    }

    private synchronized Ended enqueue(OpenWindow window) {
        Ended ended = new Ended(window, ticker.getAsLong());
        waiting.add(ended);
        return ended;
    }

    void holdAtMost(long records) {
        mostRecordsInMemory = records;
    }

    synchronized void watch(OpenWindow window) {
        open.add(window);
    }

    /** Takes an ended window. With {@code mayWait}, returns only when at most one other has yet to be tried. */
    synchronized void add(OpenWindow window, boolean mayWait) {
        open.remove(window);
        enqueue(window);
        notifyAll();
        awaitUntried(mayWait ? 2 : Integer.MAX_VALUE);
    }

    synchronized void awaitUntried(int atMost) {
        try {
            while (waiting.stream().filter(ended -> !ended.failed).count() > atMost) {
                wait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    boolean awaitRecovery(Duration patience) throws InterruptedException {
        return recovered.await(patience.toNanos(), TimeUnit.NANOSECONDS);
    }

    /** Someone has the page open, so snapshots are worth their cost. */
    void noteLook() {
        open.noteLook();
    }

    /** How many windows have left {@code open/}. */
    long released() {
        return released.get();
    }

    void countLost(long records) {
        lost.addAndGet(records);
    }

    /** The first untried window is the one being written, so only the second is waiting. */
    synchronized long lagNanos() {
        return waiting.stream()
                .filter(ended -> !ended.failed)
                .skip(1)
                .mapToLong(ended -> ticker.getAsLong() - ended.since)
                .findFirst()
                .orElse(0);
    }

    synchronized Status.Store status(long bytes, double lagSeconds, @Nullable Double recordProbability) {
        return new Status.Store(bytes, stored.get(), waiting.size(), lagSeconds, lost.get(), recordProbability);
    }

    /** Tries each waiting window once more, and returns how many could not be stored. */
    int finish() throws InterruptedException {
        synchronized (this) {
            stopping = true;
            notifyAll();
        }
        thread.join();
        synchronized (this) {
            return waiting.size();
        }
    }
}
