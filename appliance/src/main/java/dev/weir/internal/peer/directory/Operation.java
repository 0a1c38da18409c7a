package dev.weir.internal.peer.directory;

import java.time.Duration;
import java.util.List;

/** The calls between nodes, with how long each may take. Their positions are their codes, so new ones go last. */
enum Operation {
    PING(3),
    /** Makes the conversation an overlay link. It carries the caller's name, and gives the other's and a yes or no. */
    NEIGHBOUR(5),
    UPDATE(10),
    /** An item and the nodes visited; gives the hops and the holder, if any. */
    QUERY(2),
    /** An item; gives a yes or no. */
    HOLDS(3),
    /** Changes to the keys that a home node keeps for the caller; gives whether the two agree. */
    PUBLISH(3),
    /** A key; gives the nodes that have published it. */
    POINTERS(3),
    /** From a client: an item, and whether to list all its holders. */
    LOCATE(45),
    /** See {@link dev.weir.internal.peer.fleet.FleetClient#members}. */
    MEMBERS(10);

    static final List<Operation> ALL = List.of(values());

    private final int seconds;

    Operation(int seconds) {
        this.seconds = seconds;
    }

    int code() {
        return ALL.indexOf(this);
    }

    Duration patience() {
        return Duration.ofSeconds(seconds);
    }
}
