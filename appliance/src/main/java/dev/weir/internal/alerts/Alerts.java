package dev.weir.internal.alerts;

import dev.weir.internal.alerts.Evidence.Subject;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A service's alerts. They have a thread of their own, so that neither the disk nor a recipient holds up a source. Any
 * thread may call.
 *
 * <pre>
 * detector, {@link SilenceWatch} -> {@link Feed} -> {@link Events} -> {@link Ledger}: files, log -> {@link Notifier}
 * </pre>
 */
public final class Alerts {
    /** Shows the fault that goes by a name, or with null clears it. */
    public interface Problems {
        void set(String name, @Nullable String fault);
    }

    /** Where the data comes from. Only a replay at full speed waits for the alerts. */
    public enum Input {
        LIVE,
        REPLAY,
        FULL_SPEED
    }

    /** How long an event must be absent to have ended. Routers hold their flows back for a while. */
    private static final long METER_PATIENCE = AlertTimes.MINUTE;

    private static final long ROUTER_PATIENCE = 2 * AlertTimes.MINUTE;
    private static final long SILENCE_PATIENCE = 10 * AlertTimes.SECOND;
    private static final long ROUND_NANOS = AlertTimes.SECOND / 4;

    private final Input input;
    private final WindowSource windows;
    private final InstantSource clock;
    private final Feed metered;
    private final Feed collected;
    private final SilenceWatch link;
    private final SilenceWatch exporters;
    private final Notifier notifier;
    private final Ledger ledger;
    private final CountDownLatch loaded = new CountDownLatch(1);

    /** Held for each round of work. It guards the ledger and the next three. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private @Nullable Events events;
    private AlertFiles.Heard heardBefore = new AlertFiles.Heard(List.of(), List.of());
    private long lastPruned = AlertTimes.NONE;
    private volatile Limits limits = Limits.DEFAULT;
    private volatile @Nullable Duration maxAge;
    private volatile @Nullable Thread thread;
    private volatile boolean isStopping;

    /** The clock says only how old an alert is. */
    public Alerts(
            DataFolder data,
            WindowSource windows,
            Input input,
            InstantSource clock,
            Consumer<String> log,
            Problems problems) {
        this.input = input;
        this.windows = windows;
        this.clock = clock;
        metered = new Feed(METER_PATIENCE, () -> limits, input == Input.FULL_SPEED, this::wake);
        collected = new Feed(ROUTER_PATIENCE, () -> limits, input == Input.FULL_SPEED, this::wake);
        link = new SilenceWatch(metered, true);
        exporters = new SilenceWatch(collected, input == Input.LIVE);
        notifier = new Notifier(Duration.ofSeconds(1), problems, this::wake);
        ledger = new Ledger(new AlertFiles(data), notifier, log, problems);
    }

    /** Before the start, and on a reload. */
    public void configure(AlertSettings settings) {
        limits = settings.limits();
        notifier.configure(settings);
    }

    /** Null keeps alerts of any age. */
    public void retain(@Nullable Duration age) {
        maxAge = age;
    }

    /** For the packet thread. */
    public Findings metered() {
        return metered;
    }

    /** For the receiving thread. */
    public Findings collected() {
        return collected;
    }

    /** For the packet thread of a live capture. */
    public SilenceWatch link() {
        return link;
    }

    /** For the receiving thread. */
    public SilenceWatch exporters() {
        return exporters;
    }

    /** Reads what is stored and goes on with it, on a thread that {@code threads} starts. */
    public void start(BiFunction<String, Runnable, Thread> threads) {
        if (input != Input.LIVE) {
            // A replay can wait for that, and is then watched from its first moment.
            flush();
        }
        thread = threads.apply("weir-alerts", () -> {
            while (!isStopping) {
                work(false, false);
                LockSupport.parkNanos(ROUND_NANOS);
            }
        });
    }

    private void wake() {
        LockSupport.unpark(thread);
    }

    /** Returns when all that was reported is judged and stored. */
    public void flush() {
        work(true, false);
    }

    /** Ends every alert, as the data has ended, and returns when they are stored. */
    public void endReplay() {
        work(true, true);
    }

    /** Stores all. Open alerts stay open, for the next start. */
    public void stop() throws InterruptedIOException {
        isStopping = true;
        try {
            Thread running = thread;
            if (running != null) {
                wake();
                running.join();
            }
            if (loaded.getCount() == 0) {
                flush();
                notifier.stop();
                flush();
            }
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
        }
    }

    private void work(boolean storesAll, boolean endsAll) {
        lock.lock();
        try {
            Events all = events == null ? load() : events;
            // Read first, so that every sighting up to these times is in its queue.
            long meteredTime = metered.time();
            long collectedTime = collected.time();
            boolean isMeteredDone = drain(all, metered, collectedTime);
            boolean isCollectedDone = drain(all, collected, meteredTime);
            if (isMeteredDone && isCollectedDone) {
                all.advanceTo(earlier(meteredTime, collectedTime));
            } else {
                wake();
            }
            if (endsAll) {
                all.closeAll();
            }
            prune(all, endsAll);
            boolean isLive = input == Input.LIVE;
            ledger.settle(isLive ? new AlertFiles.Heard(exporters.saved(), link.saved()) : heardBefore, storesAll);
        } finally {
            lock.unlock();
        }
    }

    private Events load() {
        Events all = ledger.load();
        events = all;
        Map<String, Long> silent = new HashMap<>();
        for (Event event : all.open()) {
            if (event.subject.kind() == AlertKind.SILENCE) {
                silent.put(event.subject.address(), event.start);
            }
        }
        heardBefore = ledger.loadHeard();
        boolean isLive = input == Input.LIVE;
        link.restore(isLive ? heardBefore.links() : List.of(), silent);
        exporters.restore(isLive ? heardBefore.exporters() : List.of(), silent);
        loaded.countDown();
        return all;
    }

    /** Takes at most one queue's worth, and says whether that was all. */
    private static boolean drain(Events all, Feed feed, long otherTime) {
        for (int taken = 0; taken <= Feed.CAPACITY; taken++) {
            Feed.Entry entry = feed.poll();
            if (entry == null) {
                summarizeRefused(all, feed);
                return true;
            }
            all.advanceTo(earlier(entry.time(), otherTime));
            all.add(entry.sighting(), entry.sighting().traffic() == null ? SILENCE_PATIENCE : feed.patience);
        }
        summarizeRefused(all, feed);
        return false;
    }

    private static void summarizeRefused(Events all, Feed feed) {
        for (AlertKind kind : AlertKind.values()) {
            if (feed.takeRefused(kind) > 0) {
                long now = Math.max(0, all.now());
                all.add(new Evidence(Subject.storm(kind), now, now, null, null), feed.patience);
            }
        }
    }

    /** With two sources, nothing ends until both have had their say. */
    private static long earlier(long one, long other) {
        return one < 0 || other < 0 ? Math.max(one, other) : Math.min(one, other);
    }

    /** An alert is old only by both the data's time and the host's, and not just after a leap of the first. */
    private void prune(Events all, boolean isLast) {
        Duration age = maxAge;
        long step = all.now() - lastPruned;
        if (age == null || all.now() < 0 || (step >= 0 && step < AlertTimes.MINUTE && !isLast)) {
            return;
        }
        boolean isSteady = input != Input.LIVE || (step > 0 && step < 2 * AlertTimes.MINUTE);
        lastPruned = all.now();
        if (isSteady) {
            long oldest = Math.min(all.now(), AlertTimes.nanos(clock.instant())) - age.toNanos();
            all.forgetEnded(event -> event.lastSeen < oldest);
        }
    }

    public AlertList list(TimeRange range) throws IOException {
        try {
            loaded.await();
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
        }
        return AlertList.of(ledger.alerts(), ledger.warnings(), windows, range);
    }

    public AlertCounts counts() {
        return ledger.counts();
    }
}
