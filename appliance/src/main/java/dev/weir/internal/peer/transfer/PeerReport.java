package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;

/**
 * What came of one peer.
 *
 * @param why the trouble in words, or empty
 * @param useful the symbols that were new when they came
 * @param pages those that it sent to bring an older copy up to date
 */
public record PeerReport(Address address, Status status, String why, long received, long useful, long pages) {
    /** Whether it gave no answer, or stopped giving them. */
    public boolean isDown() {
        return status == Status.UNREACHABLE || status == Status.LOST || status == Status.STALLED;
    }

    /** The last thing that happened to it. */
    public enum Status {
        OK,
        NOTHING_NEW,
        NOT_FOUND,
        UNREACHABLE,
        WRONG_KEY,
        REFUSED,
        LOST,
        STALLED,
        OTHER_VERSION,
        WRONG_SYMBOLS,
        BAD_MESSAGE
    }
}
