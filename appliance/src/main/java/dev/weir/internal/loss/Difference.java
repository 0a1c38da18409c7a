package dev.weir.internal.loss;

import dev.weir.capture.FlowKey;

/**
 * A flow of which two places counted different numbers of packets.
 *
 * @param atEdge whether the side with more saw the flow at an end of the range, where packets are still on their way
 */
public record Difference(FlowKey flow, long near, long far, boolean atEdge) {
    /** Negative if the far side has more. */
    public long missing() {
        return near - far;
    }
}
