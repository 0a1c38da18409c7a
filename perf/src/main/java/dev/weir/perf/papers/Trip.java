package dev.weir.perf.papers;

/** How far a simulated query has come. */
record Trip(int at, double millis, long traffic) {
    static final int MESSAGE_BYTES = 64;

    Trip(int from) {
        this(from, 0, 0);
    }

    Trip to(int next, TransitStub network) {
        return new Trip(
                next,
                millis + network.millis(at, next, MESSAGE_BYTES),
                traffic + network.traffic(at, next, MESSAGE_BYTES));
    }
}
