package dev.weir.capture;

import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/** Decodes frames from a source of the caller's own, as {@link CaptureReader} does those of a file. For one thread. */
public final class FrameDecoder {
    private final int linkType;
    private final IpDecoder ip;
    private final MarkedFrame view = new MarkedFrame();
    private final FileInterfaces interfaces = new FileInterfaces();
    private final UnsafeBuffer details = new UnsafeBuffer(ByteBuffer.allocateDirect(Layout.DETAIL_LENGTH));
    private int tags;
    private ByteBuffer copy = ByteBuffer.allocateDirect(2048);

    /**
     * A decoder for one link.
     *
     * @param linkType a LINKTYPE number of tcpdump.org: 1 is Ethernet and 101 raw IP
     * @param decapsulate whether to key on the innermost packet of a tunnel
     */
    public FrameDecoder(int linkType, boolean decapsulate) {
        Platform.requireOffHeapAccess();
        this.linkType = linkType;
        ip = new IpDecoder(decapsulate ? TunnelPorts.usual() : null);
    }

    /**
     * Decodes the frame between the buffer's position and its limit, and moves neither.
     *
     * @param wireLength the frame's length before any snap length cut it
     * @param timeNanos nanoseconds since 1970, not negative
     * @return whether there was an IP packet, which is then in {@code packet}
     */
    public boolean decode(ByteBuffer frame, int wireLength, long timeNanos, Packet packet) {
        int length = frame.remaining();
        if (timeNanos < 0 || length > CaptureReader.MAX_FRAME_LENGTH) {
            throw new IllegalArgumentException("a frame needs a time from 1970 on and at most "
                    + CaptureReader.MAX_FRAME_LENGTH + " bytes, not " + timeNanos + " and " + length);
        }
        if (length > copy.capacity()) {
            copy = ByteBuffer.allocateDirect(2 * Integer.highestOneBit(length));
        }
        view.wrap(BufferUtil.address(copy.put(0, frame, frame.position(), length)), length, wireLength);
        view.keepMarks(0);
        int at = LinkTypes.findIp(linkType, false, view, 0, length);
        if (at < 0 || !ip.decode(view, at, length, packet)) {
            return false;
        }
        packet.timeNanos = timeNanos;
        view.writeDetails(details.addressOffset(), (long) ip.dscp(view, packet) << Layout.DSCP_SHIFT, interfaces);
        tags = (int) details.getLong(Layout.DETAIL_TAGS);
        return true;
    }

    /** The id in the first VLAN tag of the last frame that had a packet, or 0. */
    public int vlan() {
        return tags & 0x0FFF;
    }

    /** The id in its second tag, or 0. */
    public int innerVlan() {
        return (tags >>> Layout.INNER_VLAN_SHIFT) & 0x0FFF;
    }

    /** Its packet's differentiated services code point. */
    public int dscp() {
        return (tags >>> Layout.DSCP_SHIFT) & 0x3F;
    }
}
