package dev.weir.internal.ingest;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.PacketBatch;
import dev.weir.internal.ingest.ReplayThread.Enough;
import dev.weir.internal.report.InputWarnings;
import dev.weir.internal.store.Totals;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Packets from captures, at their own pace or faster. Packets that the folder already has from an earlier run are
 * passed over, so a restart counts nothing twice.
 */
public final class ReplaySource implements Source {
    /** The speed at which nothing is waited for but the store. */
    public static final double MAX_SPEED = Double.POSITIVE_INFINITY;

    private final CaptureReader reader;
    private final Captures captures;
    private final ReplayPace pace;
    private final double speed;
    private final Consumer<String> log;
    /** Fair, so that ticks get their turn. It guards the windows and the fields below. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final ReplayPosition position = new ReplayPosition();
    private boolean stopped;
    private volatile long clock = -1;

    /** Fails at once if the captures cannot be read, unless one is a pipe. */
    public ReplaySource(CaptureReader reader, List<Path> captures, double speed, Consumer<String> log)
            throws IOException {
        this(reader, new Captures(captures), speed, log);
    }

    public ReplaySource(CaptureReader reader, Captures captures, double speed, Consumer<String> log)
            throws IOException {
        // While it waits, the clock runs on, so that flows and windows end on time.
        pace = new ReplayPace(speed, played -> clock = played);
        this.reader = reader;
        this.captures = captures;
        this.speed = speed;
        this.log = log;
        storedPackets(Set.of());
    }

    /** The most leading packets that one of the marks vouches for. */
    private long storedPackets(Set<Totals.ReplayMark> marks) throws IOException {

        long[] places = marks.stream()
                .mapToLong(Totals.ReplayMark::packets)
                .filter(at -> at > 0)
                .distinct()
                .sorted()
                .toArray();
        ReplayPosition scan = new ReplayPosition();
        long[] found = {0};
        int[] next = {0};
        try {
            if (!SlowPipeReader.hasPipe(captures.named())) {
                reader.read(captures, (BatchSink) packets -> {
                    for (int from = 0; from < packets.size(); ) {
                        if (next[0] == places.length) {
                            throw new Enough();
                        }
                        from = scan.advance(packets, from, places[next[0]]);
                        if (scan.packets() == places[next[0]]) {
                            found[0] = marks.contains(scan.mark()) ? scan.packets() : found[0];
                            next[0]++;
                        }
                    }
                });
            }
        } catch (Enough pastTheLastMark) {
            return found[0];
        }
        return found[0];
    }

    @Override
    public boolean canRepeat(Totals.ReplayMark mark) throws IOException {
        return mark.packets() > 0 && storedPackets(Set.of(mark)) == mark.packets();
    }

    @Override
    public String name() {
        return name(captures.named());
    }

    static String name(List<Path> captures) {
        return captures.get(0) + (captures.size() == 1 ? "" : " and " + (captures.size() - 1) + " more");
    }

    @Override
    public State state() {
        return State.REPLAYING;
    }

    @Override
    public boolean canWait() {
        return speed == MAX_SPEED;
    }

    @Override
    public void run(Intake windows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) throws IOException {
        windows.markWith(position);
        try {
            CaptureStatistics frames = ReplayThread.read(
                    () -> read(windows, storedPackets(stored)), () -> locked(() -> windows.tick(clock)), stop);
            if (frames != null) {
                InputWarnings.of(frames).forEach(warning -> log.accept("warning: " + warning));
                CaptureDoubts.of(frames).forEach(doubt -> log.accept("warning: " + doubt));
                windows.captured(frames, frames.damage());
            }
        } finally {
            locked(() -> stopped = true);
        }
    }

    private void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    private CaptureStatistics read(Intake windows, long skipped) throws IOException {
        if (skipped > 0) {
            log.accept("the first " + Text.count(skipped)
                    + " packets were replayed into this folder before, and are passed over");
        }
        WildTimes times = new WildTimes(
                BatchSink.before(windows, packets -> play(packets, windows, skipped, false)),
                (BatchSink) packets -> play(packets, windows, skipped, true),
                warning -> log.accept("warning: " + warning));
        CaptureStatistics frames = SlowPipeReader.read(reader, captures, times, times::believe);
        times.finish();
        return frames;
    }

    private void play(PacketBatch packets, Intake windows, long skipped, boolean wild) {
        for (int from = 0; from < packets.size(); ) {
            from = play(packets, from, windows, skipped, wild);
        }
    }

    /** Plays or passes over some packets, from this one on, and returns where it stopped. */
    private int play(PacketBatch packets, int from, Intake windows, long skipped, boolean wild) {
        boolean areNew = position.packets() >= skipped;
        int to = areNew && !wild && speed != MAX_SPEED ? awaitDue(packets, from) : packets.size();
        lock.lock();
        try {
            if (stopped) {
                throw new Enough();
            }
            if (!areNew) {
                to = position.advance(packets, from, skipped);
                if (!wild) {
                    windows.continueFrom(packets.timeNanos(to - 1));
                }
            } else if (wild) {
                packets.forward(from, to, (BatchSink) windows::acceptWild);
            } else {
                packets.forward(from, to, windows);
                clock = packets.timeNanos(to - 1);
            }
            return to;
        } finally {
            lock.unlock();
        }
    }

    /** Waits for a packet's turn, and returns the first after it whose turn has not come. */
    private int awaitDue(PacketBatch packets, int from) {
        long due = pace.await(packets.timeNanos(from));
        int to = from + 1;
        while (to < packets.size() && pace.passes(packets.timeNanos(to), due)) {
            to++;
        }
        return to;
    }

    @Override
    public void close() {}
}
