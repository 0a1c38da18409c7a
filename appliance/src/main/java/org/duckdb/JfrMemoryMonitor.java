package org.duckdb;

/**
 * Takes the place of the driver's class of this name, as Weir's jar comes first on the class path. That one registers
 * an event with Java's flight recorder, which takes a tenth of a second and which no setting turns off.
 */
final class JfrMemoryMonitor {
    private JfrMemoryMonitor() {}

    static void init() {}

    static void connectionOpened(DuckDBConnection connection) {}

    static void connectionClosed(long address) {}
}
