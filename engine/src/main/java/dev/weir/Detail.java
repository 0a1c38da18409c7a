package dev.weir;

/**
 * A group of fields that flows have only on request, and that otherwise costs nothing. A meter can be asked for the
 * first four. The next three are looked up by address, and put into batches of flows by whoever has the tables.
 */
public enum Detail {
    /** One record for both directions of a conversation. */
    BIFLOW,
    /** The server's name, from the client's first packets and from DNS answers. */
    NAMES,
    /** The interface, direction, VLAN, DSCP and tunnel. */
    LINK,
    /** The MAC addresses. */
    MACS,
    /** The country of each end. */
    COUNTRY,
    /** The autonomous system of each end. */
    AS,
    /** The named network of each end, and whether the flow goes in or out. */
    NETWORKS,
    /**
     * What a router's export tells beside the key and the counters, and how they were sampled. A collector gives it to
     * all its flows, along with {@link #LINK} and {@link #AS}. Such flows are never conversations.
     */
    EXPORTER
}
