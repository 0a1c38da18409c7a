package dev.weir.internal.service;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowChanges;
import dev.weir.internal.columns.FlowBin;
import dev.weir.internal.columns.SlotSums;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import java.time.Instant;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** An open window of collected flows, on the receiving thread. Times are those of arrival, in nanoseconds. */
final class CollectedWindow extends FlowBin {
    /** In place of the time from which the service listened, for a window that only adds to the past. */
    static final long LATE = -1;

    private static final long SECOND = 1_000_000_000L;
    /** From this size on, a file of their own is worth it for late records. */
    private static final long LARGE = 100_000;
    /** A trickle must not keep a window from Kafka and from backups for ever. */
    private static final long LONGEST_OPEN = 3600 * SECOND;

    /** What a block's header takes, in rows. */
    private static final int ROWS_PER_HEADER = 8;

    final Recorder.Table table;
    private final CollectedStore store;
    private final long from;
    private final long openedAt;
    private @Nullable FlowChanges unsent;
    private long until;
    private long records;
    private long room;
    private long lastRecordAt;
    private boolean changed;
    private long dropped;
    private long missed;
    private long undecoded;
    private long withoutRate;
    private boolean suspected;
    private boolean dataWaits;

    CollectedWindow(Recorder.Table table, long from, CollectedStore store) {
        super(startOf(table.id), startOf(table.id) + table.id.seconds() * SECOND, table.id.slots());
        this.table = table;
        this.from = from;
        this.store = store;
        until = Math.max(from, start);
        openedAt = store.now();
        lastRecordAt = openedAt;
    }

    private static long startOf(WindowId id) {
        return id.start().getEpochSecond() * SECOND;
    }

    boolean isLate() {
        return from == LATE;
    }

    long length() {
        return end - start;
    }

    long lastRecordAt() {
        return lastRecordAt;
    }

    /** What its table takes, in rows. */
    long room() {
        return room;
    }

    /** The service has listened up to this time. */
    void reach(long time) {
        long reached = Math.min(time, end);
        if (reached > until) {
            until = reached;
            changed = true;
        }
    }

    void noteLoss(long moreDropped, long moreMissed, long moreUndecoded) {
        dropped += moreDropped;
        missed += moreMissed;
        undecoded += moreUndecoded;
        changed = true;
    }

    void noteWithoutRate(long flows) {
        withoutRate += flows;
        changed = true;
    }

    /** A record comes after its traffic, so what is lost now may belong to any window that is open. */
    void suspectLoss() {
        changed |= !suspected;
        suspected = true;
    }

    /** Data that is given up later cannot mark a window that has closed by then. */
    void noteWaiting(boolean waits) {
        changed |= waits != dataWaits;
        dataWaits = waits;
    }

    @Override
    protected void counted() {
        lastRecordAt = store.now();
        changed = true;
    }

    @Override
    protected void store(FlowBatch flows) {
        for (int row = 0; row < flows.size(); ) {
            FlowChanges changes = unsent != null ? unsent : store.takeChanges(table);
            if (changes == null) {
                store.lose(table, flows.size() - row);
                return;
            }
            unsent = changes;
            int next = store.pack(flows, row, changes);
            records += next - row;
            room += next - row + ROWS_PER_HEADER;
            row = next;
            if (row < flows.size()) {
                send();
            }
        }
    }

    private void send() {
        if (unsent != null) {
            store.send(table, unsent);
            unsent = null;
        }
    }

    /**
     * A window waits for the records that usually come late, and no longer than it takes them to fall silent. One that
     * adds to the past is in no hurry while it is small, as each long flow would otherwise make a file of each minute.
     */
    boolean isDone(long now, long usualLength) {
        if (isLate()) {
            long quiet = within(10 * length(), 10, 600);
            boolean isWorthAFile = records >= LARGE && now - openedAt >= within(usualLength, 2, 60);
            return isWorthAFile || now - lastRecordAt >= quiet || now - openedAt >= Math.min(6 * quiet, LONGEST_OPEN);
        }
        return now - Math.max(end, lastRecordAt) >= within(length() / 2, 1, 30)
                || now - end >= within(2 * length(), 3, 120);
    }

    private static long within(long nanos, long leastSeconds, long mostSeconds) {
        return Math.max(leastSeconds * SECOND, Math.min(nanos, mostSeconds * SECOND));
    }

    /** Hands over what has changed. The records go at once, but totals do not pile up behind a recorder that lags. */
    void checkpoint() {
        send();
        if (changed && !table.awaitsTotals()) {
            changed = false;
            store.checkpoint(table, totals(Totals.Ending.OPEN));
        }
    }

    void close(Totals.Ending ending) {
        send();
        store.close(table, totals(ending));
    }

    Totals totals(Totals.Ending ending) {
        return new Totals(
                Instant.ofEpochSecond(0, isLate() ? start : from),
                Instant.ofEpochSecond(0, until),
                ending,
                Math.round(sums.total(SlotSums.PACKETS)),
                Math.round(sums.total(SlotSums.BYTES)),
                (long) Math.ceil(largestPacketBytes()),
                lowestProbability(),
                0,
                LongStream.of(sums.roundedBySlot(SlotSums.PACKETS)).boxed().toList(),
                LongStream.of(sums.roundedBySlot(SlotSums.BYTES)).boxed().toList(),
                store.mark(),
                null,
                new Totals.Collected(
                        isLate(),
                        sums.total(SlotSums.PACKETS_VARIANCE),
                        sums.total(SlotSums.BYTES_VARIANCE),
                        bySlot(SlotSums.PACKETS_VARIANCE),
                        bySlot(SlotSums.BYTES_VARIANCE),
                        dropped,
                        missed,
                        undecoded,
                        withoutRate,
                        suspected || dataWaits));
    }

    private List<Double> bySlot(int measure) {
        return DoubleStream.of(sums.bySlot(measure)).boxed().toList();
    }
}
