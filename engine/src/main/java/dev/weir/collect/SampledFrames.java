package dev.weir.collect;

import dev.weir.capture.FrameDecoder;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowRows;
import java.nio.ByteBuffer;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Reads the packets that devices sample, as the frames of a capture are read. */
final class SampledFrames {
    static final int ETHERNET = 1;

    private final Int2ObjectHashMap<FrameDecoder> decoders = new Int2ObjectHashMap<>();
    private final Packet packet = new Packet();
    private @Nullable ByteBuffer view;

    /**
     * Writes the key, the one packet, the bytes, the TCP flags and the link fields of an Ethernet frame into a row. If
     * the frame holds no IP packet, it writes nothing and returns false.
     */
    boolean ethernet(Message message, int at, int length, FlowRows rows, int row) {
        return decode(ETHERNET, message, at, length, length, rows, row);
    }

    /** The same for any link type of tcpdump.org. The length on the wire counts only if the IP header states none. */
    @SuppressWarnings("ByteBufferBackingArray") // The view is made here, of a whole array.
    boolean decode(int linkType, Message message, int at, int length, int wireLength, FlowRows rows, int row) {
        if (view == null || view.array() != message.bytes) {
            view = ByteBuffer.wrap(message.bytes);
        }
        FrameDecoder decoder = decoders.computeIfAbsent(linkType, (int type) -> new FrameDecoder(type, false));
        if (!decoder.decode(view.limit(at + length).position(at), wireLength, 0, packet)) {
            return false;
        }
        rows.set(FlowField.IP_VERSION, row, packet.ipv6() ? 6 : 4);
        rows.set(FlowField.SRC_HIGH, row, packet.sourceHigh());
        rows.set(FlowField.SRC_LOW, row, packet.sourceLow());
        rows.set(FlowField.DST_HIGH, row, packet.destinationHigh());
        rows.set(FlowField.DST_LOW, row, packet.destinationLow());
        rows.set(FlowField.PROTOCOL, row, packet.protocol());
        rows.set(FlowField.SRC_PORT, row, packet.sourcePort());
        rows.set(FlowField.DST_PORT, row, packet.destinationPort());
        rows.set(FlowField.PACKETS, row, 1);
        rows.set(FlowField.BYTES, row, packet.bytes());
        rows.set(FlowField.TCP_FLAGS, row, packet.tcpFlags());
        rows.set(FlowField.DSCP, row, decoder.dscp());
        // A device that strips the tags may have given the VLAN beside the frame.
        if (decoder.vlan() != 0) {
            rows.set(FlowField.VLAN, row, decoder.vlan());
            rows.set(FlowField.INNER_VLAN, row, decoder.innerVlan());
        }
        return true;
    }
}
