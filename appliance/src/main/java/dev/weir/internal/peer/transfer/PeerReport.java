package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;

/**
 * What came of one peer.
 *
 * @param why the trouble in words, or empty
 * @param useful the symbols that were new when they came
 */
public record PeerReport(Address address, Status status, String why, long received, long useful) {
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
