package dev.weir.internal.alerts;

import dev.weir.internal.store.TimeRange;
import java.util.List;

/** A service's alerts. Any thread may call. */
public final class Alerts {
    private final Findings entry = new Findings() {
        @Override
        public Limits limits() {
            return Limits.DEFAULT;
        }

        @Override
        public void report(Finding finding) {}

        @Override
        public void advanceTo(long time) {}
    };

    /** For the packet thread. */
    public Findings metered() {
        return entry;
    }

    /** For the receiving thread. */
    public Findings collected() {
        return entry;
    }

    /** Those that overlap the range, the latest first. */
    public List<Alert> list(TimeRange range) {
        return List.of();
    }
}
