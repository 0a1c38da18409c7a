package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.DETAIL_DESTINATION_MAC;
import static dev.weir.internal.kernels.Layout.DETAIL_LENGTH;
import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_SOURCE_MAC;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.DIRECTION_SHIFT;
import static dev.weir.internal.kernels.Layout.DSCP_SHIFT;
import static dev.weir.internal.kernels.Layout.INNER_VLAN_SHIFT;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.TABLE_HASHES;
import static dev.weir.internal.kernels.Layout.TABLE_LINKS;
import static dev.weir.internal.kernels.Layout.TABLE_PLACE_MASK;
import static dev.weir.internal.kernels.Layout.TABLE_TAGS_MASK;
import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.LinkBits;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Tables;

/** The link of each flow, which the kernel notes from its first packet. Of a conversation it is the source's. */
final class FlowLinks {
    /** With the hash that the kernel keeps, as it may depend on the link. */
    static final int LENGTH = DETAIL_LENGTH + Integer.BYTES;

    private static final long VLAN = (1 << INNER_VLAN_SHIFT) - 1;

    /** Above the source's MAC address: the packet was turned. */
    private static final long TURNED = 1L << 63;

    private final long table;
    private final int details;

    FlowLinks(TableMemory memory, MeterDetails wanted) {
        table = memory.table;
        details = wanted.bits();
        memory.set(TABLE_LINKS, memory.reserveForSlots(DETAIL_LENGTH));
        memory.set(TABLE_HASHES, memory.reserveForSlots(Integer.BYTES));
        memory.set(TABLE_PLACE_MASK, wanted.placeMask());
        memory.set(TABLE_TAGS_MASK, wanted.tagsMask());
    }

    /** Follows a conversation until its source has been heard. Returns whether it took this packet's link. */
    boolean follow(int slot, long packet, boolean isFirst, boolean sourceIsTurned) {
        long link = Tables.link(table, slot);
        boolean turned = (getLong(packet + PACKET_KEY) & KeyWord.TURNED) != 0;
        if (!isFirst && (turned != sourceIsTurned || isTurned(link) == sourceIsTurned)) {
            return false;
        }
        copyMemory(packet + PACKET_DETAILS, link, DETAIL_LENGTH);
        putLong(link + DETAIL_SOURCE_MAC, getLong(link + DETAIL_SOURCE_MAC) | (turned ? TURNED : 0));
        return true;
    }

    private static boolean isTurned(long link) {
        return (getLong(link + DETAIL_SOURCE_MAC) & TURNED) != 0;
    }

    void read(int slot, FlowBatch flows, int row, boolean sourceIsTurned) {
        long link = Tables.link(table, slot);
        if ((details & DetailBits.LINK) != 0) {
            long tags = getLong(link + DETAIL_TAGS);
            flows.set(FlowField.INTERFACE.column, row, getLong(link + DETAIL_PLACE) & LinkBits.INTERFACE);
            flows.set(FlowField.TUNNEL_ID.column, row, getLong(link + DETAIL_PLACE) >>> 32);
            flows.set(FlowField.VLAN.column, row, tags & VLAN);
            flows.set(FlowField.INNER_VLAN.column, row, (tags >>> INNER_VLAN_SHIFT) & VLAN);
            flows.set(FlowField.DSCP.column, row, (tags >>> DSCP_SHIFT) & 0x3F);
            flows.set(FlowField.DIRECTION.column, row, (tags >>> DIRECTION_SHIFT) & 3);
        }
        if ((details & DetailBits.MACS) != 0) {
            flows.set(FlowField.SRC_MAC.column, row, getLong(link + DETAIL_SOURCE_MAC) & ~TURNED);
            flows.set(FlowField.DST_MAC.column, row, getLong(link + DETAIL_DESTINATION_MAC));
        }
        if (isTurned(link) != sourceIsTurned) {
            EndSwapper.turnDetails(flows, row);
        }
    }
}
