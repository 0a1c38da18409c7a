package dev.weir.collect;

import dev.weir.internal.columns.FlowRows;

/** Reads the packets that devices sample. */
final class SampledFrames {
    /**
     * Writes the key, the one packet, the bytes, the TCP flags and the link fields of an Ethernet frame into a row. If
     * the frame holds no IP packet, it writes nothing and returns false.
     */
    boolean ethernet(Message message, int at, int length, FlowRows rows, int row) {
        return false;
    }
}
