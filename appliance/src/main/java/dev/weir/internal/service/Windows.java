package dev.weir.internal.service;

import dev.weir.Detail;
import dev.weir.KernelChoice;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowChanges;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.PacketAnonymizer;
import dev.weir.internal.alerts.SilenceWatch;
import dev.weir.internal.detect.Detectors;
import dev.weir.internal.ingest.BatchSink;
import dev.weir.internal.ingest.CaptureDoubts;
import dev.weir.internal.ingest.Intake;
import dev.weir.internal.ingest.ReplayPosition;
import dev.weir.internal.ingest.Throttle;
import dev.weir.internal.store.Totals;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The packet thread's part of the service: it meters, cuts windows on the clock, and hands the recorder what has
 * changed. One thread at a time may call it, but any may read {@link #status()}.
 */
final class Windows implements Intake, AutoCloseable {
    private static final long SECOND = 1_000_000_000L;
    /** With the recorder's lag, which {@link Throttle} keeps near two seconds at worst, a crash loses under five. */
    private static final long CHECKPOINT_NANOS = 2 * SECOND;

    /** More than a tick can lag behind the packets. */
    private static final long STEP_BACK_NANOS = 10 * SECOND;

    private static final long WARNING_NANOS = 60 * SECOND;

    private final int seconds;
    private final Recorder recorder;
    private final Faults faults;
    private final Consumer<String> log;
    private final Exports exports;
    private final Detectors detectors;
    private final FlowMeter meter;
    private final @Nullable PacketAnonymizer anonymizer;
    private final @Nullable Throttle throttle;
    private final Rates rates;
    private final Outages outages = new Outages();
    private final LongSupplier ticker;
    private final BatchSink counter = this::count;
    private @Nullable ReplayPosition position;
    private @Nullable SilenceWatch silence;
    private String linkName = "";
    private List<String> linkFaults = List.of();
    private @Nullable WindowTally window;
    private Recorder.@Nullable Table table;
    /** The time up to which the folder is known to be complete, or -1. */
    private long coveredUntil = -1;

    private long lastCheckpoint;
    private long earlyPackets;
    private long patience = 1;
    private long packets;
    private long bytes;
    private long droppedFrames;
    private long interfaceDroppedFrames;
    private long duplicateFrames;
    private long otherFrames;
    private long loggedNamesLeftOut;
    private long lastWarning;
    private volatile Status.Meter status;

    /** The ticker counts nanoseconds from any start. */
    Windows(
            Service.Settings settings,
            boolean canWait,
            Recorder recorder,
            Exports exports,
            Detectors detectors,
            Faults faults,
            Consumer<String> log,
            LongSupplier ticker) {
        this.ticker = ticker;
        lastCheckpoint = ticker.getAsLong() - CHECKPOINT_NANOS / 2;
        lastWarning = ticker.getAsLong() - WARNING_NANOS;
        rates = new Rates(ticker.getAsLong());
        this.recorder = recorder;
        this.faults = faults;
        this.log = log;
        seconds = settings.windowSeconds();
        this.exports = exports;
        this.detectors = detectors;
        throttle = canWait ? null : new Throttle(recorder, Recorder.QUEUED_BATCHES, ticker);
        Addresses addresses = settings.addresses();
        anonymizer = addresses.newAnonymizer();
        meter = settings.meter().journal(this::record).build(exports.isEmpty() ? FlowSink.NONE : exports);
        status = describe(meter.statistics());
    }

    private FlowChanges record(FlowChanges changes) {
        recorder.record(table(), changes, mark(), null);
        return recorder.emptyChanges();
    }

    private Recorder.Table table() {
        return Objects.requireNonNull(table);
    }

    /** For a live source, before it runs. */
    void watchLink(String name, SilenceWatch watch) {
        linkName = name;
        silence = watch;
    }

    @Override
    public void markWith(ReplayPosition replayed) {
        position = replayed;
    }

    private Totals.@Nullable ReplayMark mark() {
        return position == null ? null : position.mark();
    }

    @Override
    public void begin(long time) {
        open(time, announce(time));
    }

    @Override
    public void continueFrom(long time) {
        coveredUntil = time;
    }

    @Override
    public KernelChoice decodingKernels() {
        return meter.decodingKernels();
    }

    @Override
    public Set<Detail> details() {
        return meter.details();
    }

    @Override
    public void acceptAll(PacketBatch batch) {
        WindowTally current = window;
        if (current != null && batch.earliestNanos() >= current.start && batch.latestNanos() < current.end) {
            earlyPackets = 0;
            count(batch);
        } else {
            splitAtEdges(batch);
        }
    }

    private void splitAtEdges(PacketBatch batch) {
        int from = 0;
        for (int i = 0; i < batch.size(); i++) {
            long time = batch.timeNanos(i);
            WindowTally current = window;
            if (current == null || time >= current.end || (time < current.start - SECOND && clockSteppedBack())) {
                batch.forward(from, i, counter);
                from = i;
                window = current != null && time >= current.end && position == null
                        ? catchUp(current, time)
                        : cut(time, true);
            } else if (time >= current.start) {
                earlyPackets = 0;
            }
        }
        batch.forward(from, batch.size(), counter);
    }

    @Override
    public void acceptWild(PacketBatch batch) {
        if (window == null) {
            // The packets before them were stored by an earlier run.
            begin(Math.max(0, coveredUntil));
        }
        Objects.requireNonNull(window).addNow(batch);
        meter(batch);
    }

    private void count(PacketBatch batch) {
        Objects.requireNonNull(window).addAll(batch);
        detectors.see(meter(batch));
    }

    /** Returns the packets as they were metered, which may be with pseudonyms. */
    private PacketBatch meter(PacketBatch batch) {
        PacketBatch metered = anonymizer == null ? batch : anonymizer.anonymized(batch);
        meter.acceptAll(metered);
        packets += batch.size();
        bytes += batch.totalBytes();
        if (position != null) {
            position.acceptAll(batch);
        }
        return metered;
    }

    /**
     * Each step back needs twice the evidence, so two clocks in one capture cannot make a window of each packet. Each
     * window that runs its full length halves it again.
     */
    private boolean clockSteppedBack() {
        if (++earlyPackets < patience) {
            return false;
        }
        patience *= 2;
        return true;
    }

    /** A stall of the thread is made up window by window, but a leap of the clock is not. */
    private WindowTally catchUp(WindowTally from, long time) {
        WindowTally current = from;
        while (time >= current.end) {
            current = cut(time - current.end < 60 * SECOND ? current.end : time, false);
        }
        return current;
    }

    /** A replay that has nothing for a while was {@code silent}. A live clock that leaps was not watched. */
    private WindowTally cut(long time, boolean silent) {
        WindowTally old = window;
        Recorder.Table next = announce(time);
        if (old != null) {
            boolean forward = time >= old.end;
            if (forward && old.isWhole()) {
                patience = Math.max(1, patience / 2);
            }
            old.reach(forward ? old.end : 0);
            close(old, Totals.Ending.WINDOW);
            coveredUntil = forward && (silent || time - old.end < seconds * SECOND) ? old.end : -1;
        }
        return open(time, next);
    }

    private Recorder.Table announce(long time) {
        return recorder.announce(Instant.ofEpochSecond(time / SECOND / seconds * seconds), seconds, true);
    }

    private WindowTally open(long time, Recorder.Table next) {
        table = next;
        WindowTally opened = new WindowTally(
                next.id, coveredUntil >= 0 && coveredUntil <= time ? coveredUntil : time, droppedFrames, outages);
        MeterStatistics empty = meter.statistics();
        recorder.open(next, opened.totals(Totals.Ending.OPEN, empty, droppedFrames, mark()), empty.capacity());
        earlyPackets = 0;
        window = opened;
        return opened;
    }

    private void close(WindowTally ended, Totals.Ending ending) {
        window = null;
        MeterStatistics last = meter.endWindow();
        recorder.close(
                table(),
                ended.totals(ending, last, droppedFrames, mark()),
                last.missed().orElse(null));
        warnOfNames(last, ending == Totals.Ending.STOP);
    }

    /** A flood of names goes on for many ticks, so it gets a line a minute, and one for the rest at the end. */
    private void warnOfNames(MeterStatistics now, boolean isLast) {
        long more = now.namesLeftOut() - loggedNamesLeftOut;
        if (more > 0 && (isLast || ticker.getAsLong() - lastWarning >= WARNING_NANOS)) {
            loggedNamesLeftOut += more;
            lastWarning = ticker.getAsLong();
            log.accept("warning: " + CaptureDoubts.namesLeftOut(more));
        }
    }

    @Override
    public void captured(CaptureStatistics frames, List<String> problems) {
        linkFaults = problems;
        droppedFrames = frames.dropped();
        interfaceDroppedFrames = frames.interfaceDropped();
        duplicateFrames = frames.duplicates();
        otherFrames = frames.frames() - frames.packets() - duplicateFrames;
        faults.set(Faults.Part.CAPTURE, "the capture", problems.isEmpty() ? null : String.join("; ", problems));
    }

    @Override
    public void noteLinkDown(long since) {
        outages.down(since);
    }

    @Override
    public void noteLinksUp(long time) {
        outages.up(time);
    }

    @Override
    public void noteDropped(long time) {
        meter.noteDropped(time);
    }

    @Override
    public void tick(long time) {
        WindowTally current = window;
        if (current == null) {
            return;
        }
        if (position == null && time < current.start - STEP_BACK_NANOS) {
            // On a quiet link no packet shows that the host's clock was set back.
            current = cut(time, false);
        }
        current = catchUp(current, time);
        current.reach(time);
        meter.advanceTo(Math.max(0, time));
        detectors.advanceTo(Math.max(0, time));
        MeterStatistics now = meter.statistics();
        if (ticker.getAsLong() - lastCheckpoint >= CHECKPOINT_NANOS && recorder.isIdle()) {
            lastCheckpoint = ticker.getAsLong();
            meter.checkpoint();
            recorder.checkpoint(
                    table(),
                    current.totals(Totals.Ending.OPEN, now, droppedFrames, mark()),
                    meter.statistics().missed().orElse(null));
        } else if (throttle != null && throttle.wantsFewerFlows(now)) {
            meter.halveProbability();
        }
        warnOfNames(now, false);
        if (silence != null) {
            silence.link(linkName, packets, linkFaults, time);
        }
        exports.tick();
        rates.note(ticker.getAsLong(), packets, bytes);
        status = describe(now);
    }

    /** Ends the last window. */
    void finish() {
        detectors.finish();
        if (window != null) {
            close(window, Totals.Ending.STOP);
        }
    }

    /** Shows the final counts. This waits until they are stored, so that whoever sees them can query them. */
    void publishFinish() {
        rates.clear();
        status = describe(meter.statistics());
    }

    private Status.Meter describe(MeterStatistics now) {
        return new Status.Meter(
                packets,
                bytes,
                droppedFrames,
                interfaceDroppedFrames,
                duplicateFrames,
                otherFrames,
                rates.packets,
                Byte.SIZE * rates.bytes,
                now.openFlows(),
                now.capacity(),
                now.probability(),
                throttle == null ? 0 : throttle.slowdowns(),
                now.kernels());
    }

    Status.Meter status() {
        return status;
    }

    @Override
    public void close() {
        meter.close();
    }

    /** Packets and bytes a second, over the last second or so. */
    private static final class Rates {
        double packets;
        double bytes;
        private long since;
        private long packetsThen;
        private long bytesThen;

        Rates(long now) {
            since = now;
        }

        void note(long now, long allPackets, long allBytes) {
            double elapsed = (double) (now - since) / SECOND;
            if (elapsed >= 1) {
                packets = (double) (allPackets - packetsThen) / elapsed;
                bytes = (double) (allBytes - bytesThen) / elapsed;
                since = now;
                packetsThen = allPackets;
                bytesThen = allBytes;
            }
        }

        void clear() {
            packets = 0;
            bytes = 0;
        }
    }
}
