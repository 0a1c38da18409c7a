package dev.weir.internal.ingest;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Packet;
import dev.weir.internal.store.Totals;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Packets from captures, at their own pace or faster. Packets that the folder already has from an earlier run are
 * passed over, so a restart counts nothing twice. Reading has a thread of its own, as a pipe can block for ever.
 */
public final class ReplaySource implements Source {
    /** The speed at which nothing is waited for but the store. */
    public static final double MAX_SPEED = Double.POSITIVE_INFINITY;

    private static final long TICK_NANOS = 100_000_000;
    /** A longer silence, or a step back as long, is skipped. */
    private static final long LONGEST_SILENCE = 60_000_000_000L;

    /** Unwinds the reader. */
    private static final class Enough extends RuntimeException {
        Enough() {
            super(null, null, false, false);
        }
    }

    /** A count and a digest of the packets so far. */
    private static final class Position {
        long packets;
        long digest;

        void add(Packet packet) {
            packets++;
            long ends = 31 * (packet.sourceLow() + packet.sourcePort()) + packet.destinationLow();
            digest = (Long.rotateLeft(digest, 23) ^ packet.timeNanos() ^ (ends << 16) ^ packet.bytes())
                    * 0x9E3779B97F4A7C15L;
        }

        Totals.ReplayMark mark() {
            return new Totals.ReplayMark(packets, Long.toHexString(digest));
        }
    }

    private final CaptureReader reader;
    private final List<Path> captures;
    private final double speed;
    private final Consumer<String> log;
    /** Fair, so that ticks get their turn. It guards the windows and the fields below. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final Position position = new Position();
    private boolean stopped;
    private volatile long clock = -1;
    // The reader's own: a packet's time, and when it was played.
    private long anchorTime = -1;
    private long anchorWall;
    private long previousTime;

    /** Fails at once if the captures cannot be read, unless one is a pipe. */
    public ReplaySource(CaptureReader reader, List<Path> captures, double speed, Consumer<String> log)
            throws IOException {
        this.reader = reader;
        this.captures = captures;
        this.speed = speed;
        this.log = log;
        storedPackets(Set.of());
    }

    /** The most leading packets that one of the marks vouches for. */
    private long storedPackets(Set<Totals.ReplayMark> marks) throws IOException {
        boolean hasPipe = captures.stream()
                .anyMatch(path -> path.toString().equals("-")
                        || (Files.exists(path) && !Files.isRegularFile(path) && !Files.isDirectory(path)));
        long[] places = marks.stream()
                .mapToLong(Totals.ReplayMark::packets)
                .filter(at -> at > 0)
                .distinct()
                .sorted()
                .toArray();
        Position scan = new Position();
        long[] found = {0};
        int[] next = {0};
        try {
            if (!hasPipe) {
                reader.read(captures, packet -> {
                    if (next[0] == places.length) {
                        throw new Enough();
                    }
                    scan.add(packet);
                    if (scan.packets == places[next[0]]) {
                        found[0] = marks.contains(scan.mark()) ? scan.packets : found[0];
                        next[0]++;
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
        windows.markWith(position::mark);
        FutureTask<CaptureStatistics> reading = new FutureTask<>(() -> read(windows, storedPackets(stored)));
        Thread thread = new Thread(reading, "weir-replay");
        thread.setDaemon(true);
        thread.start();
        try {
            while (!stop.getAsBoolean()) {
                try {
                    CaptureStatistics frames = reading.get(TICK_NANOS, TimeUnit.NANOSECONDS);
                    windows.captured(frames, frames.damage());
                    return;
                } catch (TimeoutException stillReading) {
                    locked(() -> windows.tick(clock));
                }
            }
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw cause instanceof IOException io ? io : new IOException(cause.toString(), cause);
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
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
        return reader.read(captures, packet -> {
            boolean isNew = position.packets >= skipped;
            if (isNew && speed != MAX_SPEED) {
                awaitTurn(packet.timeNanos());
            }
            lock.lock();
            try {
                if (stopped) {
                    throw new Enough();
                }
                if (isNew) {
                    windows.accept(packet);
                    clock = packet.timeNanos();
                } else {
                    windows.continueFrom(packet.timeNanos());
                }
                position.add(packet);
            } finally {
                lock.unlock();
            }
        });
    }

    /** While it waits, the clock runs on, so that flows and windows end on time. */
    private void awaitTurn(long time) {
        if (anchorTime < 0 || Math.abs(time - previousTime) > LONGEST_SILENCE) {
            anchorTime = time;
            anchorWall = System.nanoTime();
        }
        previousTime = time;
        while (true) {
            long played = anchorTime + (long) ((double) (System.nanoTime() - anchorWall) * speed);
            long wait = (long) ((double) (time - played) / speed);
            if (wait < 1_000_000) {
                return;
            }
            clock = played;
            LockSupport.parkNanos(Math.min(wait, TICK_NANOS));
        }
    }

    @Override
    public void close() {}
}
