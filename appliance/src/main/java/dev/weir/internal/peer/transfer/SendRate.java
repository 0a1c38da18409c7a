package dev.weir.internal.peer.transfer;

/** A cap on the bytes a second that all of a node's connections send together. They take turns. */
final class SendRate {
    private static final int MOST_IN_BATCH = 180;
    /** Time that a late sender may make up. */
    private static final long SLACK_NANOS = 50_000_000;

    private final long bytesPerSecond;
    private long paidUntil = System.nanoTime();

    SendRate(long bytesPerSecond) {
        this.bytesPerSecond = bytesPerSecond;
    }

    /** A fiftieth of a second's worth. */
    int symbolsInBatch() {
        return (int) Math.max(1, Math.min(MOST_IN_BATCH, bytesPerSecond / 50 / Manifest.SYMBOL_SIZE));
    }

    /** A second's worth: more in one answer could outlast the caller's patience. */
    long bytesInAnswer() {
        return bytesPerSecond;
    }

    /** Returns the nanoseconds that the sender of these bytes must now wait. */
    synchronized long spend(int bytes, long now) {
        paidUntil = now + Math.max(paidUntil - now, -SLACK_NANOS) + bytes * 1_000_000_000L / bytesPerSecond;
        return Math.max(0, paidUntil - now);
    }
}
