package dev.weir.internal.alerts;

/**
 * Where a detector gives what it finds. One thread at a time may call it. It never waits, unless the source can, as a
 * replay at full speed does.
 */
public interface Findings {
    /** The limits of the moment, with networks as they are in the stored flows. A reload gives a new object. */
    Limits limits();

    void report(Finding finding);

    /** The data's time, in nanoseconds since 1970: that of the packets, or of the exports' arrival. It is cheap. */
    void advanceTo(long time);
}
