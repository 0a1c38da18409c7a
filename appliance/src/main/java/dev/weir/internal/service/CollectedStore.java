package dev.weir.internal.service;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowChanges;
import dev.weir.flow.FlowPacker;
import dev.weir.internal.store.Totals;
import java.time.Instant;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The way from collected windows to the recorder, in fixed memory. A source that cannot wait is never made to: when all
 * that memory is taken, records are counted as lost. For the receiving thread.
 */
final class CollectedStore {
    /** At most 160 MB, made only as needed. Each open window may hold one. */
    static final int BATCHES = 640;
    /** The most rows, of about 50 bytes, that open windows keep in memory on a full disk. */
    static final long MOST_IN_MEMORY = 2_000_000;

    private static final long SECOND = 1_000_000_000L;

    private final Recorder recorder;
    private final boolean canWait;
    private final FlowPacker packer = new FlowPacker();
    private final Semaphore batches = new Semaphore(BATCHES);
    private final Runnable applied = batches::release;
    private @Nullable Supplier<Totals.ReplayMark> position;
    private long now = -1;
    private long inMemory;
    private long kept;

    CollectedStore(Recorder recorder, boolean canWait) {
        this.recorder = recorder;
        this.canWait = canWait;
    }

    /** The time of arrival, or -1 before the first. */
    long now() {
        return now;
    }

    void moveTo(long time) {
        now = time;
    }

    void markWith(Supplier<Totals.ReplayMark> replayed) {
        position = replayed;
    }

    boolean isReplay() {
        return position != null;
    }

    Totals.@Nullable ReplayMark mark() {
        return position == null ? null : position.get();
    }

    /** The rows of the open windows that the disk could not take. */
    void noteInMemory(long rows) {
        inMemory = rows;
    }

    /** How much of the memory for records is taken. That of the queue does not count for a source that can wait. */
    double fullness() {
        double queue = canWait ? 0 : 1 - (double) batches.availablePermits() / BATCHES;
        return Math.max(queue, (double) inMemory / MOST_IN_MEMORY);
    }

    long kept() {
        return kept;
    }

    CollectedWindow open(long start, long length, long from) {
        Recorder.Table table =
                recorder.announce(Instant.ofEpochSecond(start / SECOND), (int) (length / SECOND), canWait);
        CollectedWindow window = new CollectedWindow(table, from, this);
        recorder.open(table, window.totals(Totals.Ending.OPEN), 0);
        return window;
    }

    /** Null if there is no room. */
    @Nullable
    FlowChanges takeChanges(Recorder.Table table) {
        if (table.isInMemory() && inMemory >= MOST_IN_MEMORY) {
            return null;
        } else if (canWait) {
            batches.acquireUninterruptibly();
        } else if (!batches.tryAcquire()) {
            return null;
        }
        return recorder.emptyChanges();
    }

    int pack(FlowBatch flows, int from, FlowChanges into) {
        int next = packer.pack(flows, from, into);
        kept += next - from;
        return next;
    }

    void send(Recorder.Table table, FlowChanges changes) {
        recorder.record(table, changes, mark(), applied);
    }

    void lose(Recorder.Table table, int records) {
        recorder.lose(table, records);
    }

    void checkpoint(Recorder.Table table, Totals totals) {
        recorder.checkpoint(table, totals, null);
    }

    void close(Recorder.Table table, Totals totals) {
        recorder.close(table, totals, null);
    }
}
