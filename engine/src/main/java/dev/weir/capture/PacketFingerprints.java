package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;

/** For each packet of a batch, what tells a copy of it from another packet. */
final class PacketFingerprints {
    /** The bits of the traits that hold the TTL or hop limit. */
    static final int TTL = 0xFF;

    /** The sender numbered the packet, so that no other is likely to have its fingerprint. */
    static final int NUMBERED = 0x100;

    /** It is known to have been coming into the capturing host. */
    static final int ARRIVING = 0x200;

    /** It is known to have been going out of the capturing host. */
    static final int LEAVING = 0x400;

    /** A hash of what routers and NAT leave alone. */
    final long[] fingerprints = new long[BATCH];

    /** A hash of the source's address and port in the upper half, and of the destination's in the lower. */
    final long[] ends = new long[BATCH];

    /** Where on its way the packet was seen. */
    final int[] places = new int[BATCH];

    final int[] traits = new int[BATCH];
}
