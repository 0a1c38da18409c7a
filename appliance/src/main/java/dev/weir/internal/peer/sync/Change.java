package dev.weir.internal.peer.sync;

/**
 * Something that a sync did, or would do.
 *
 * @param name the path below DEST, or "" for DEST itself
 * @param bytes the size of the file
 */
public record Change(Action action, String name, boolean folder, long bytes) {
    /** What happens to the name. */
    public enum Action {
        ADD,
        UPDATE,
        /** The content was right, and only the time or the executable bit is set. */
        TOUCH,
        DELETE
    }

    static Change of(Action action, Entry entry) {
        return new Change(
                action, entry.name(), entry.isFolder(), entry.content().length());
    }
}
