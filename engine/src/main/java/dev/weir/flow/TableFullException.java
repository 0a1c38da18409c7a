package dev.weir.flow;

import java.time.Instant;

/** A meter that was told to stay exact has more flows open than its table holds. */
public final class TableFullException extends RuntimeException {
    private static final long serialVersionUID = 1;

    TableFullException(TableSize capacity, long timeNanos) {
        super("the open flows outgrew the table's " + capacity.flows()
                + (capacity.slots() < 2 * capacity.flows() ? ", in which an IPv6 flow counts twice," : "")
                + " at " + Instant.ofEpochSecond(0, timeNanos));
    }
}
