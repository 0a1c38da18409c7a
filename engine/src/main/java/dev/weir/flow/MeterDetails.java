package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.internal.LinkBits;

/**
 * The details that a meter keeps.
 *
 * @param bits as {@link DetailBits}
 * @param placeMask with {@code tagsMask}, the bits of a packet's details that are part of its key
 */
record MeterDetails(int bits, long placeMask, long tagsMask) {
    static final MeterDetails NONE = new MeterDetails(0, 0, 0);

    MeterDetails with(Detail detail) {
        if ((DetailBits.of(detail) & DetailBits.METERED) == 0) {
            throw new IllegalArgumentException(detail + " is looked up by address, which a meter does not do");
        }
        return new MeterDetails(bits | DetailBits.of(detail), placeMask, tagsMask);
    }

    MeterDetails splitBy(FlowField field) {
        int link = bits | DetailBits.LINK;
        return switch (field) {
            case INTERFACE -> new MeterDetails(link, placeMask | LinkBits.INTERFACE, tagsMask);
            case TUNNEL_ID -> new MeterDetails(link, placeMask | LinkBits.TUNNEL, tagsMask);
            case VLAN -> new MeterDetails(link, placeMask, tagsMask | LinkBits.VLANS);
            default ->
                throw new IllegalArgumentException(
                        "flows can be split by vlan, interface and tunnel_id, not by " + field.label());
        };
    }

    boolean pairs() {
        return (bits & DetailBits.BIFLOW) != 0;
    }

    boolean hasLinks() {
        return (bits & (DetailBits.LINK | DetailBits.MACS)) != 0;
    }

    boolean splits() {
        return (placeMask | tagsMask) != 0;
    }

    FlowField[] texts() {
        return DetailBits.strings(bits);
    }

    int bytesPerSlot() {
        return TableSize.BYTES_PER_SLOT
                + (pairs() ? Conversations.LENGTH : 0)
                + (hasLinks() ? FlowLinks.LENGTH : 0)
                + texts().length * Integer.BYTES;
    }
}
