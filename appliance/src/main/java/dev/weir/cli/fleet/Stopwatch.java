package dev.weir.cli.fleet;

/** The time since it was made. */
final class Stopwatch {
    private final long start = System.nanoTime();

    double seconds() {
        return (double) (System.nanoTime() - start) / 1e9;
    }
}
