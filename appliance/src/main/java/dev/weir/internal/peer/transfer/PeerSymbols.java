package dev.weir.internal.peer.transfer;

/** What a fetch has learnt of one peer's symbols of one segment. */
final class PeerSymbols {
    /** The classes of ids in which it has nothing new. */
    int exhaustedClasses;

    int asked;
    /** Symbols that have come since the last one that was new. */
    int fruitless;

    boolean estimating;
    boolean estimated;
}
