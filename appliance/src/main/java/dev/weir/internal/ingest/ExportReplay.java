package dev.weir.internal.ingest;

import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.ExportMessage;
import dev.weir.collect.CollectorStatistics;
import dev.weir.collect.FlowCollector;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.ingest.ReplayThread.Enough;
import dev.weir.internal.report.CollectorNotes;
import dev.weir.internal.store.Totals;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Flows from captured exports or IPFIX files, at their own pace or faster. Messages that the folder already has from an
 * earlier run are decoded for their templates, and their flows are passed over.
 */
public final class ExportReplay implements FlowSource {
    private static final long SECOND = 1_000_000_000L;
    /** Longer than any usual timeout, and so than the flows of a file are out of order. */
    private static final long HOUR = 3600 * SECOND;

    /** A count and a digest of the messages so far. Marks are stored, so the digest never changes. */
    private static final class Position {
        private final CRC32C checksum = new CRC32C();
        long messages;
        long digest;

        void add(ExportMessage message) {
            checksum.reset();
            checksum.update(message.bytes().duplicate());
            digest = (Long.rotateLeft(digest, 23) ^ message.timeNanos() ^ checksum.getValue()) * 0x9E3779B97F4A7C15L;
            messages++;
        }

        Totals.ReplayMark mark() {
            return new Totals.ReplayMark(messages, Long.toHexString(digest));
        }
    }

    private final ExportInput input;
    private final double speed;
    private final Consumer<String> log;
    private final ReplayPace pace;
    private final ExporterWatch watch;
    /** Fair, so that ticks get their turn. It guards the intake and the fields below. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final FlowCollector collector;
    private final Position position = new Position();
    private final long[] times = new long[FlowBatch.capacity()];
    private @Nullable FlowIntake intake;
    /** How far the flows reach that were passed on. */
    private Totals.ReplayMark passedOn = position.mark();

    private long skipped;
    private long flushedAt;
    private long messageTime;
    private long nextWatch = System.nanoTime();
    private boolean inFile;
    private boolean stopped;
    private volatile long clock = -1;

    /** Fails at once if the input cannot be read, unless it is a pipe. */
    public ExportReplay(ExportInput input, FlowCollector.Builder settings, double speed, Consumer<String> log)
            throws IOException {
        this.input = input;
        this.speed = speed;
        this.log = log;
        pace = new ReplayPace(speed, played -> clock = played);
        collector = settings.build((FlowBatchSink) this::passOn);
        // At full speed, the notes at the end come soon enough.
        watch = new ExporterWatch(speed == ReplaySource.MAX_SPEED ? line -> {} : log);
        storedMessages(Set.of());
    }

    /** The most leading messages that one of the marks vouches for. */
    private long storedMessages(Set<Totals.ReplayMark> marks) throws IOException {
        long furthest =
                marks.stream().mapToLong(Totals.ReplayMark::packets).max().orElse(0);
        Position scan = new Position();
        long[] found = {0};
        try {
            if (!SlowPipeReader.hasPipe(input.captures().named())) {
                input.read(message -> {
                    if (scan.messages == furthest) {
                        throw new Enough();
                    }
                    scan.add(message);
                    found[0] = marks.contains(scan.mark()) ? scan.messages : found[0];
                });
            }
        } catch (Enough pastTheLastMark) {
            return found[0];
        }
        return found[0];
    }

    @Override
    public String name() {
        return ReplaySource.name(input.captures().named());
    }

    @Override
    public Source.State state() {
        return Source.State.REPLAYING;
    }

    @Override
    public boolean canWait() {
        return speed == ReplaySource.MAX_SPEED;
    }

    @Override
    public Reception reception() {
        return watch.reception(Reception.Sockets.NONE);
    }

    @Override
    public void run(FlowIntake flows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) throws IOException {
        intake = flows;
        flows.markWith(() -> passedOn);
        CaptureStatistics frames = null;
        try {
            frames = ReplayThread.read(() -> read(stored), () -> locked(this::tick), stop);
        } finally {
            CaptureStatistics all = frames;
            locked(() -> end(all));
        }
        if (frames != null) {
            CollectorNotes notes = new CollectorNotes(frames, collector.statistics());
            notes.summary().forEach(log);
            notes.warnings().forEach(warning -> log.accept("warning: " + warning));
            frames.damage().forEach(damage -> log.accept("warning: " + damage + "; all that came before is stored"));
        }
    }

    private CaptureStatistics read(Set<Totals.ReplayMark> stored) throws IOException {
        long known = storedMessages(stored);
        locked(() -> skipped = known);
        if (known > 0) {
            log.accept("the first " + Text.count(known)
                    + " messages were replayed into this folder before, and are passed over");
        }
        return input.read(message -> {
            // A file's export times need not be those of its flows, so it is paced by the flows so far.
            long time = message.kind() == ExportMessage.Kind.STORED ? clock : message.timeNanos();
            if (!canWait() && position.messages >= known && time >= 0) {
                pace.await(time);
            }
            locked(() -> play(message));
        });
    }

    private void play(ExportMessage message) {
        if (stopped) {
            throw new Enough();
        }
        inFile = message.kind() == ExportMessage.Kind.STORED;
        if (!inFile && Math.abs(message.timeNanos() - flushedAt) >= SECOND) {
            flushedAt = message.timeNanos();
            collector.flush();
            if (System.nanoTime() - nextWatch >= 0) {
                updateWatch();
            }
        }
        position.add(message);
        messageTime = message.timeNanos();
        if (!inFile) {
            advanceTo(messageTime);
        }
        collector.accept(message);
        if (inFile || position.messages == skipped) {
            collector.flush();
        }
        if (position.messages == skipped) {
            watch.passOver(collector.statistics());
        }
    }

    private boolean isNew() {
        return position.messages > skipped;
    }

    private void advanceTo(long time) {
        clock = time;
        if (isNew()) {
            intake().tick(time);
        } else {
            intake().continueFrom(time);
        }
    }

    private void passOn(FlowBatch flows) {
        if (inFile) {
            follow(flows);
        }
        if (isNew()) {
            passedOn = position.mark();
            intake().acceptAll(flows);
        }
    }

    /** Moves the clock to the end of a file's flows. The first ones also say when the file begins. */
    private void follow(FlowBatch flows) {
        flows.copy(FlowField.LAST_SEEN, times);
        long latest = Arrays.stream(times, 0, flows.size()).max().orElse(0);
        if (clock < 0) {
            flows.copy(FlowField.FIRST_SEEN, times);
            advanceTo(Math.max(
                    latest - HOUR, Arrays.stream(times, 0, flows.size()).min().orElse(0)));
        }
        advanceTo(latest < clock && clock - latest <= HOUR ? clock : latest);
    }

    private void tick() {
        if (isNew() && clock >= 0) {
            collector.flush();
            updateWatch();
            intake().tick(clock);
        }
    }

    /** Without {@code frames} it was stopped, and data that waits for its template is left to the next start. */
    private void end(@Nullable CaptureStatistics frames) {
        stopped = true;
        if (frames != null) {
            collector.finish();
        } else {
            collector.flush();
        }
        if (isNew()) {
            passedOn = position.mark();
            // A file without a single flow still has a time for its losses.
            advanceTo(clock < 0 ? messageTime : clock);
            if (frames != null) {
                intake().noteLoss(0, 0, frames.exportsCutShort() + frames.exportsLackingParts());
            }
        }
        updateWatch();
    }

    /** That costs more with each exporter, so with many it is not done for each second of a fast replay. */
    private void updateWatch() {
        CollectorStatistics counters = collector.statistics();
        if (!isNew()) {
            watch.passOver(counters);
        }
        watch.update(counters, Math.max(0, clock), intake());
        nextWatch = System.nanoTime() + 10_000L * (counters.exporters().size() - 16);
    }

    private FlowIntake intake() {
        return Objects.requireNonNull(intake);
    }

    private void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void close() {}
}
