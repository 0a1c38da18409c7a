package dev.weir.internal.alerts;

import java.util.Map;

/** For the metrics: alerts by their kind, and notifications by their way. Totals start with the process. */
public record AlertCounts(Map<String, Long> open, Map<String, Long> started, Map<String, Notifications> notifications) {
    /** Of the webhook, or of the program. */
    public record Notifications(long sent, long waiting, long dropped) {}
}
