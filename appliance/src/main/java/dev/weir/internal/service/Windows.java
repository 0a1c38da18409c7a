package dev.weir.internal.service;

import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Packet;
import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.ingest.Intake;
import dev.weir.internal.ingest.Throttle;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The packet thread's part of the service: it meters, cuts windows on the clock, and hands the recorder what has
 * changed. One thread at a time may call it, but any may read {@link #status()}.
 */
final class Windows implements Intake, AutoCloseable {
    private static final long SECOND = 1_000_000_000L;
    /** With the recorder's lag, which {@link Throttle} keeps near two seconds at worst, a crash loses under five. */
    private static final long CHECKPOINT_NANOS = 2 * SECOND;

    private final int seconds;
    private final Recorder recorder;
    private final Faults faults;
    private final List<FlowExporter> exporters;
    private final FlowMeter meter;
    private final @Nullable Throttle throttle;
    private final Rates rates = new Rates();
    private Supplier<Totals.@Nullable ReplayMark> mark = () -> null;
    private @Nullable WindowTally window;
    private long nextNumber;
    /** The time up to which the folder is known to be complete, or -1. */
    private long coveredUntil = -1;

    private long lastCheckpoint = System.nanoTime() - CHECKPOINT_NANOS / 2;
    private long earlyPackets;
    private long patience = 1;
    private long packets;
    private long bytes;
    private long droppedFrames;
    private long otherFrames;
    private volatile Status.Meter status;

    Windows(Service.Settings settings, boolean canWait, long firstNumber, Recorder recorder, Faults faults) {
        this.recorder = recorder;
        this.faults = faults;
        seconds = settings.windowSeconds();
        exporters = settings.exporters();
        nextNumber = firstNumber;
        throttle = canWait ? null : new Throttle(recorder, Recorder.QUEUED_BATCHES);
        FlowExporter[] sinks = exporters.toArray(FlowExporter[]::new);
        meter = settings.meter()
                .journal(changes -> recorder.record(changes, mark.get()))
                .build(flow -> {
                    for (FlowExporter sink : sinks) {
                        sink.accept(flow);
                    }
                });
        status = describe(meter.statistics());
    }

    @Override
    public void markWith(Supplier<Totals.@Nullable ReplayMark> position) {
        mark = position;
    }

    @Override
    public void begin(long time) {
        open(time);
    }

    @Override
    public void continueFrom(long time) {
        coveredUntil = time;
    }

    @Override
    public void accept(Packet packet) {
        long time = packet.timeNanos();
        WindowTally current = window;
        if (current != null && time >= current.end && mark.get() == null) {
            current = catchUp(current, time);
        } else if (current == null || time >= current.end || (time < current.start - SECOND && clockSteppedBack())) {
            current = cut(time, true);
        } else if (time >= current.start) {
            earlyPackets = 0;
        }
        meter.accept(packet);
        current.add(time, packet.bytes());
        packets++;
        bytes += packet.bytes();
    }

    /** Each step back needs twice the evidence, so two clocks in one capture cannot make a window of each packet. */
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
        if (old != null) {
            boolean forward = time >= old.end;
            old.reach(forward ? old.end : 0);
            recorder.announce(nextId(time));
            close(old, Totals.Ending.WINDOW);
            coveredUntil = forward && (silent || time - old.end < seconds * SECOND) ? old.end : -1;
        }
        return open(time);
    }

    private WindowId nextId(long time) {
        return new WindowId(Instant.ofEpochSecond(time / SECOND / seconds * seconds), seconds, nextNumber);
    }

    private WindowTally open(long time) {
        WindowId id = nextId(time);
        nextNumber++;
        WindowTally opened =
                new WindowTally(id, coveredUntil >= 0 && coveredUntil <= time ? coveredUntil : time, droppedFrames);
        MeterStatistics empty = meter.statistics();
        recorder.open(id, opened.totals(Totals.Ending.OPEN, empty, droppedFrames, mark.get()), empty.capacity());
        earlyPackets = 0;
        window = opened;
        return opened;
    }

    private void close(WindowTally ended, Totals.Ending ending) {
        window = null;
        recorder.close(ended.totals(ending, meter.endWindow(), droppedFrames, mark.get()));
    }

    @Override
    public void captured(CaptureStatistics frames, List<String> problems) {
        droppedFrames = frames.dropped();
        otherFrames = frames.frames() - frames.packets();
        faults.set(Faults.Part.CAPTURE, "the capture", problems.isEmpty() ? null : String.join("; ", problems));
    }

    @Override
    public void tick(long time) {
        WindowTally current = window;
        if (current == null) {
            return;
        }
        current = catchUp(current, time);
        current.reach(time);
        meter.advanceTo(Math.max(0, time));
        MeterStatistics now = meter.statistics();
        if (System.nanoTime() - lastCheckpoint >= CHECKPOINT_NANOS && recorder.isIdle()) {
            lastCheckpoint = System.nanoTime();
            meter.checkpoint();
            recorder.checkpoint(current.totals(Totals.Ending.OPEN, now, droppedFrames, mark.get()));
        } else if (throttle != null && throttle.wantsFewerFlows(now)) {
            meter.halveProbability();
        }
        tickExports();
        rates.note(packets, bytes);
        status = describe(now);
    }

    void tickExports() {
        for (FlowExporter exporter : exporters) {
            exporter.flush();
            faults.set(
                    Faults.Part.EXPORT,
                    "the export to " + exporter.target(),
                    exporter.fault().orElse(null));
        }
    }

    /** Ends the last window. */
    void finish() {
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
        private long since = System.nanoTime();
        private long packetsThen;
        private long bytesThen;

        void note(long allPackets, long allBytes) {
            double elapsed = (double) (System.nanoTime() - since) / SECOND;
            if (elapsed >= 1) {
                packets = (double) (allPackets - packetsThen) / elapsed;
                bytes = (double) (allBytes - bytesThen) / elapsed;
                since = System.nanoTime();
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
