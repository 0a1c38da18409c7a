package dev.weir.flow;

/**
 * Where one flow ends and the next with the same key begins: at an idle gap, or at the edge of a clock-aligned window.
 * Both depend only on two neighbouring packets, so a flow admitted late is cut where an exact meter would cut it. An
 * active timeout, or ending on FIN, would bias the flow count. For one thread.
 */
final class FlowBounds {
    static final long NONE = Long.MAX_VALUE;

    private final long idleTimeout;
    private final long window;
    /** The first and last nanosecond of the window last asked about, kept to save a division a packet. */
    private long windowStart;

    private long windowLast;

    FlowBounds(long idleTimeout, long window) {
        this.idleTimeout = idleTimeout;
        this.window = window;
        windowLast = window == NONE ? NONE : window - 1;
    }

    /** The first nanosecond of the window that a time lies in. */
    long windowStart(long time) {
        moveTo(time);
        return windowStart;
    }

    long windowLast(long time) {
        moveTo(time);
        return windowLast;
    }

    /** The earliest packet that one at {@code time} could share a flow with. */
    long earliestJoining(long time) {
        moveTo(time);
        return Math.max(time - idleTimeout, windowStart);
    }

    /** The latest packet that one at {@code time} could share a flow with. */
    long latestJoining(long time) {
        moveTo(time);
        return Math.min(plus(time, idleTimeout), windowLast);
    }

    /** Which of the two bounds a flow met first. */
    FlowRecord.Ending ending(long lastSeen) {
        boolean byWindow = window != NONE && window - lastSeen % window <= idleTimeout;
        return byWindow ? FlowRecord.Ending.WINDOW_END : FlowRecord.Ending.IDLE_TIMEOUT;
    }

    static long plus(long time, long duration) {
        return time > NONE - duration ? NONE : time + duration;
    }

    private void moveTo(long time) {
        if (time < windowStart || time > windowLast) {
            windowStart = time - time % window;
            windowLast = plus(windowStart, window - 1);
        }
    }
}
