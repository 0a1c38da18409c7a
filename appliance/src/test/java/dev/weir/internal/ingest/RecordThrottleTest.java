package dev.weir.internal.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RecordThrottleTest implements Throttle.Load {
    private static final long TICK = 10_000_000;
    private static final double ROOM = 2_000_000;
    /** A million records a second. */
    private static final double STORED_EACH_TICK = 10_000;

    private long now;
    private double queued;
    private long kept;
    private final RecordThrottle throttle = new RecordThrottle(this, () -> now);

    @Override
    public long queuedChanges() {
        return (long) queued;
    }

    @Override
    public long lagNanos() {
        return (long) (queued / STORED_EACH_TICK * TICK);
    }

    @Override
    public long archiveLagNanos() {
        return 0;
    }

    /** Offers so many times what the store can take, and returns the mean share that was kept. */
    private double offer(double load, int seconds) {
        double shares = 0;
        for (int tick = 0; tick < 100 * seconds; tick++) {
            now += TICK;
            double share = throttle.share(queued / ROOM, kept);
            shares += share;
            kept += (long) (share * load * STORED_EACH_TICK);
            queued = Math.max(0, queued + (share * load - 1) * STORED_EACH_TICK);
            assertThat(queued).isLessThan(ROOM);
        }
        return shares / (100 * seconds);
    }

    @Test
    void itSettlesNearWhatTheStoreTakesAndThenRecovers() {
        assertThat(offer(0.9, 10)).isEqualTo(1);
        offer(10, 10);
        assertThat(offer(10, 60)).isBetween(0.05, 0.11);
        offer(0.001, 10);
        assertThat(offer(0.001, 1)).isEqualTo(1);
    }
}
