package dev.weir.internal.alerts;

import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;

/** Carries sightings and the data's time from one source's thread to that of the alerts, in order. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class Feed implements Findings {
    /** A sighting, and the data's time when it was made. */
    record Entry(Evidence sighting, long time) {}

    static final int CAPACITY = 8192;

    private static final long NAP_NANOS = 200_000;

    /** How long this source may take to tell again of an event that goes on. */
    final long patience;

    private final OneToOneConcurrentArrayQueue<Entry> queue = new OneToOneConcurrentArrayQueue<>(CAPACITY);
    private final AtomicIntegerArray refused = new AtomicIntegerArray(AlertKind.values().length);
    private final Supplier<Limits> limits;
    private final boolean canWait;
    private final Runnable wake;
    private volatile long time = AlertTimes.NONE;

    Feed(long patience, Supplier<Limits> limits, boolean canWait, Runnable wake) {
        this.patience = patience;
        this.limits = limits;
        this.canWait = canWait;
        this.wake = wake;
    }

    @Override
    public Limits limits() {
        return limits.get();
    }

    @Override
    public void report(Finding finding) {
        add(Evidence.of(finding));
    }

    void add(Evidence sighting) {
        Entry entry = new Entry(sighting, time);
        while (!queue.offer(entry)) {
            if (!canWait) {
                if (sighting.canStart()) {
                    refused.incrementAndGet(sighting.subject().kind().ordinal());
                }
                return;
            }
            LockSupport.parkNanos(NAP_NANOS);
        }
        wake.run();
    }

    @Override
    public void advanceTo(long now) {
        time = now;
    }

    long time() {
        return time;
    }

    @Nullable
    Entry poll() {
        return queue.poll();
    }

    /** How many sightings found the queue full since the last call. */
    int takeRefused(AlertKind kind) {
        return refused.getAndSet(kind.ordinal(), 0);
    }
}
