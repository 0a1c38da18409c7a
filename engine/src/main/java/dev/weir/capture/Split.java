package dev.weir.capture;

/** What can tell networks apart whose addresses overlap. See {@link CaptureReader#withSplit}. */
public enum Split {
    /** Both VLAN ids. */
    VLAN,
    /** The interface on which a packet was captured. */
    INTERFACE,
    /** The id of the innermost tunnel that has one. */
    TUNNEL
}
