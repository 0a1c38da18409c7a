package dev.weir.internal.peer.transfer;

/** How a fetch asks a peer that has only part of a segment. */
public enum Strategy {
    AUTO,
    UNINFORMED,
    SPECULATIVE,
    RECONCILED
}
