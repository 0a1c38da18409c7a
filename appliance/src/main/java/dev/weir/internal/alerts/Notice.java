package dev.weir.internal.alerts;

/**
 * A notification that is owed.
 *
 * @param number its place in the order of all that are owed
 */
record Notice(Notice.Way way, boolean isEnd, long number) {
    /** How it is given. */
    enum Way {
        WEBHOOK,
        PROGRAM
    }
}
