package dev.weir.internal.service;

import dev.weir.collect.ExporterStatistics;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.internal.alerts.SilenceWatch;
import dev.weir.internal.columns.FlowBatcher;
import dev.weir.internal.columns.FlowBin;
import dev.weir.internal.columns.FlowSpreader;
import dev.weir.internal.columns.SizeSampler;
import dev.weir.internal.detect.Detectors;
import dev.weir.internal.ingest.FlowIntake;
import dev.weir.internal.ingest.RecordThrottle;
import dev.weir.internal.store.Totals;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The receiving thread's part of the service: it opens and closes the windows of collected flows. The clock opens one
 * after another, and each vouches for the time in which the service listened. A record for any other time opens a late
 * window, which vouches for none. One thread at a time may call it, but any may read {@link #probability()}.
 */
final class CollectedWindows implements FlowIntake {
    /** The open windows beside those of the {@link WindowLadder}, with which they make at most 128. */
    private static final int MOST_STRAYS = 32;

    private static final long SECOND = 1_000_000_000L;
    /** With the recorder's lag, which {@link RecordThrottle} keeps near two seconds, a crash loses under five. */
    private static final long CHECKPOINT_NANOS = SECOND;

    private static final long CHORES_NANOS = SECOND / 20;
    /** More than the times of arrival are ever out of order. */
    private static final long STEP_BACK_NANOS = 10 * SECOND;
    /** A longer stall of a live source is taken for a leap of the clock. */
    private static final long LEAP_NANOS = 60 * SECOND;

    private final long length;
    private final CollectedStore store;
    private final Exports exports;
    private final Detectors detectors;
    private final WindowLadder ladder;
    private final SizeSampler sampler;
    private final FlowSpreader spreader;
    private final @Nullable RecordThrottle throttle;
    private final LongSupplier ticker;
    private final FlowBatcher single = new FlowBatcher(this::acceptAll);
    private final FlowSink entry;
    /** In the order in which they were opened, and by {@link #key}. */
    private final List<CollectedWindow> open = new ArrayList<>();

    private final Long2ObjectHashMap<CollectedWindow> byTime = new Long2ObjectHashMap<>();
    private @Nullable CollectedWindow current;
    /** The last window of the usual length, other than the current one, that a record went to. */
    private @Nullable CollectedWindow recent;

    private @Nullable SilenceWatch silence;
    private int strays;
    /** The time up to which the folder is known to be complete, or -1. */
    private long coveredUntil = -1;

    private long lastChores;
    private long lastClosing;
    private long lastCheckpoint;
    private volatile long records;
    private volatile double probability = 1;

    /** The ticker counts nanoseconds from any start. */
    CollectedWindows(
            Service.Settings settings,
            boolean canWait,
            Recorder recorder,
            Exports exports,
            Detectors detectors,
            LongSupplier ticker) {
        this.detectors = detectors;
        this.exports = exports;
        this.ticker = ticker;
        length = settings.windowSeconds() * SECOND;
        store = new CollectedStore(recorder, canWait);
        ladder = new WindowLadder(settings.windowSeconds());
        sampler = new SizeSampler(settings.seed());
        spreader = new FlowSpreader(this::windowAt, sampler);
        throttle = canWait ? null : new RecordThrottle(recorder, ticker);
        entry = settings.addresses().anonymizing(new FlowBatcher(this::spread));
        lastChores = ticker.getAsLong();
        lastCheckpoint = lastChores - CHECKPOINT_NANOS / 2;
    }

    /** Before the source runs. */
    void watchExporters(SilenceWatch watch) {
        silence = watch;
    }

    @Override
    public void noteExporters(List<ExporterStatistics> exporters, long time) {
        // A replay has no window while it passes over what an earlier run has judged.
        if (silence != null && current != null) {
            silence.exporters(exporters, time);
        }
    }

    @Override
    public void markWith(Supplier<Totals.ReplayMark> position) {
        store.markWith(position);
    }

    @Override
    public void continueFrom(long time) {
        coveredUntil = time;
    }

    @Override
    public void accept(FlowRecord flow) {
        single.accept(flow);
        single.flush();
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        entry.acceptAll(flows);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // One thread writes.
    private void spread(FlowBatch flows) {
        CollectedWindow present = present();
        adapt();
        // The ticks lag a little, and some headers give only whole seconds.
        spreader.spread(flows, Math.min(store.now() + SECOND, present.end - 1));
        detectors.see(flows, store.now() + SECOND);
        records += flows.size();
        if (!exports.isEmpty()) {
            exports.acceptAll(flows);
        }
    }

    private CollectedWindow present() {
        if (current == null) {
            // A replay can end, or find a template, with all its datagrams stored by an earlier run.
            tick(Math.max(0, coveredUntil));
        }
        return Objects.requireNonNull(current);
    }

    private void adapt() {
        long inMemory = 0;
        for (int i = 0; i < open.size(); i++) {
            inMemory += open.get(i).table.isInMemory() ? open.get(i).room() : 0;
        }
        store.noteInMemory(inMemory);
        if (throttle != null) {
            probability = throttle.share(store.fullness(), store.kept());
            sampler.keep(probability);
        }
    }

    private FlowBin windowAt(long time, long flowNanos) {
        CollectedWindow window = current;
        if (window != null && time >= window.start) {
            return window;
        }
        window = recent;
        if (window != null && time >= window.start && time < window.end) {
            return window;
        }
        return pastWindowAt(Math.max(0, time), flowNanos);
    }

    /** A flow that is only late, and not long, has a window of the usual length for as long as there is room. */
    private CollectedWindow pastWindowAt(long time, long flowNanos) {
        long wanted = ladder.lengthAt(time);
        boolean isStray = wanted != length || time < ladder.earliest();
        if (!isStray || flowNanos <= WindowLadder.USUAL * length) {
            long start = time - time % length;
            CollectedWindow usual = byTime.get(key(start, length));
            if (usual == null && (!isStray || strays < MOST_STRAYS)) {
                strays += isStray ? 1 : 0;
                usual = open(start, length, CollectedWindow.LATE);
            }
            if (usual != null) {
                recent = usual;
                return usual;
            }
        }
        long start = Math.max(time, ladder.earliest()) / wanted * wanted;
        CollectedWindow longer = byTime.get(key(start, wanted));
        return longer != null ? longer : open(start, wanted, CollectedWindow.LATE);
    }

    private static long key(long start, long nanos) {
        return ((start / SECOND) << 20) + nanos / SECOND;
    }

    private CollectedWindow open(long start, long nanos, long from) {
        CollectedWindow window = store.open(start, nanos, from);
        open.add(window);
        byTime.put(key(start, nanos), window);
        return window;
    }

    @Override
    public void noteLoss(long dropped, long missed, long undecoded) {
        if (dropped > 0 || missed > 0 || undecoded > 0) {
            present().noteLoss(Math.max(0, dropped), Math.max(0, missed), Math.max(0, undecoded));
            open.forEach(CollectedWindow::suspectLoss);
        }
    }

    @Override
    public void noteDoubts(long flowsWithoutRate, boolean dataWaits) {
        if (flowsWithoutRate > 0) {
            present().noteWithoutRate(flowsWithoutRate);
            open.forEach(CollectedWindow::suspectLoss);
        }
        for (CollectedWindow window : open) {
            window.noteWaiting(dataWaits);
        }
    }

    @Override
    public void tick(long arrival) {
        long time = Math.max(0, arrival);
        CollectedWindow present = current;
        if (present == null) {
            begin(time, coveredUntil >= 0 && coveredUntil <= time ? coveredUntil : time);
        } else if (time < present.start - STEP_BACK_NANOS) {
            leap(time);
        } else {
            advance(present, Math.max(time, store.now()));
        }
        detectors.advanceTo(store.now());
        if (store.now() - lastClosing >= CHORES_NANOS) {
            closeWhatIsDone();
        }
        long wall = ticker.getAsLong();
        if (wall - lastChores >= CHORES_NANOS) {
            lastChores = wall;
            adapt();
            exports.tick();
            if (wall - lastCheckpoint >= CHECKPOINT_NANOS) {
                lastCheckpoint = wall;
                open.forEach(CollectedWindow::checkpoint);
            }
        }
    }

    /** A live source's stall is made up window by window. A replay that has nothing for a while was silent. */
    private void advance(CollectedWindow from, long time) {
        store.moveTo(time);
        CollectedWindow present = from;
        while (time >= present.end) {
            present.reach(time);
            if (!store.isReplay() && time - present.end >= LEAP_NANOS) {
                leap(time);
                return;
            }
            present = begin(store.isReplay() ? time : present.end, present.end);
            store.moveTo(time);
        }
        present.reach(time);
    }

    /** The new window comes before the old ones go, so that a kill in between shows as a crash. */
    private void leap(long time) {
        List<CollectedWindow> before = List.copyOf(open);
        open.clear();
        byTime.clear();
        recent = null;
        begin(time, time);
        before.forEach(window -> window.close(Totals.Ending.WINDOW));
    }

    private CollectedWindow begin(long time, long from) {
        store.moveTo(time);
        ladder.moveTo(time);
        CollectedWindow begun = open(time - time % length, length, from);
        current = begun;
        begun.reach(time);
        closeWhatIsDone();
        return begun;
    }

    private void closeWhatIsDone() {
        lastClosing = store.now();
        List<CollectedWindow> astray = new ArrayList<>();
        for (CollectedWindow window : List.copyOf(open)) {
            if (!window.equals(current) && window.isDone(store.now(), length)) {
                close(window);
            } else if (!ladder.has(window.start, window.length())) {
                astray.add(window);
            }
        }
        astray.sort(Comparator.comparingLong(CollectedWindow::lastRecordAt));
        strays = Math.min(astray.size(), MOST_STRAYS);
        astray.subList(0, astray.size() - strays).forEach(this::close);
    }

    private void close(CollectedWindow window) {
        open.remove(window);
        byTime.remove(key(window.start, window.length()));
        recent = null;
        window.close(Totals.Ending.WINDOW);
    }

    /** Ends every window. */
    void finish() {
        detectors.finish();
        for (CollectedWindow window : open) {
            window.close(window.equals(current) ? Totals.Ending.STOP : Totals.Ending.WINDOW);
        }
        open.clear();
        byTime.clear();
        current = null;
        recent = null;
    }

    /** The records that have come, before any was cut or sampled. */
    long records() {
        return records;
    }

    /** The share of the records that are kept at the moment. */
    double probability() {
        return probability;
    }
}
