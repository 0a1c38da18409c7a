package dev.weir.internal.peer.transfer;

import dev.weir.internal.Arguments;

/**
 * An {@link SymbolRequest} that is under way. It reserves part of a segment's need, so that no other peer is asked for
 * that.
 */
final class PendingRequest {
    final SymbolRequest ask;
    final Segment segment;
    final PeerSymbols offer;
    /** What the peer's inventory said when it was asked. */
    final int heldThere;

    final long sentAt;
    private int received;
    private boolean reserving = true;

    PendingRequest(SymbolRequest ask, Segment segment, PeerSymbols offer, int heldThere, long sentAt) {
        this.ask = ask;
        this.segment = segment;
        this.offer = offer;
        this.heldThere = heldThere;
        this.sentAt = sentAt;
        segment.reserved += ask.count();
        segment.lockedClasses |= ask.classes();
        offer.asked += ask.count();
        offer.estimating |= ask.method() == SymbolRequest.Method.ESTIMATE;
    }

    int received() {
        return received;
    }

    int awaited() {
        return ask.count() - received;
    }

    void receive(int symbols) {
        received += (int) Arguments.range("the symbols in a batch", symbols, 0, awaited());
        segment.reserved -= reserving ? symbols : 0;
    }

    /** Lets others be asked. What still comes is taken. */
    void release() {
        if (reserving) {
            reserving = false;
            segment.reserved -= awaited();
            segment.lockedClasses &= ~ask.classes();
        }
    }
}
