package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.DIRECTION_SHIFT;
import static dev.weir.internal.kernels.Layout.DSCP_SHIFT;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.TRANSPORT_ADDRESS;
import static dev.weir.internal.kernels.Layout.TRANSPORT_CAPTURED;
import static dev.weir.internal.kernels.Layout.TRANSPORT_LENGTH;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putInt;

import dev.weir.Detail;
import dev.weir.internal.PacketAccess;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.names.DnsNames;
import dev.weir.internal.names.NameReader;
import dev.weir.internal.pcap.Origins;
import java.nio.ByteBuffer;
import java.util.Set;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Fills in the details and texts of a batch while its frames are still in place. A {@link FramePath} has one only if
 * its sink wants details. For one thread.
 */
final class DetailReader {
    private static final int SYN_OR_RST = 0x06;
    private static final int ACK_BIT = 4;

    FileInterfaces files = new FileInterfaces();

    /** In a live capture, what names the interfaces instead. */
    @Nullable
    HostInterfaces host;

    private final MarkedFrame frame = new MarkedFrame();
    private final Kernels kernels;
    private final @Nullable NameReader names;
    private final UnsafeBuffer transports = new UnsafeBuffer(ByteBuffer.allocateDirect(BATCH * TRANSPORT_LENGTH));

    /** {@code answers} are those of the whole capture, if names are wanted. */
    DetailReader(
            Set<Detail> wanted,
            PacketSelection selection,
            @Nullable DnsNames answers,
            Kernels kernels,
            FrameCounts counts) {
        this.kernels = kernels;
        names = answers == null
                ? null
                : new NameReader(wanted, selection.placeMask(), selection.tagsMask(), answers, counts.nameLosses());
    }

    /** The view through which the frames that the kernel leaves are to be decoded. */
    Bytes view() {
        return frame;
    }

    /** Describes the packets that the kernel has decoded, before any other is put into the batch. */
    void start(long frames, int count, FramePath.Link link, PacketBatch batch) {
        batch.startDetails();
        kernels.describeFrames(frames, count, link.type(), batch.address(0), transports.addressOffset());
    }

    /** Describes a packet that {@code ip} has just decoded through the {@link #view()}. */
    void describe(IpDecoder ip, Packet packet, PacketBatch batch, int number) {
        int at = ip.payloadStart();
        transports.putLong(number * TRANSPORT_LENGTH + TRANSPORT_ADDRESS, frame.start() + at);
        transports.putInt(number * TRANSPORT_LENGTH + TRANSPORT_CAPTURED, Math.max(0, ip.payloadEnd() - at));
        long tags = (long) ip.dscp(frame, packet) << DSCP_SHIFT;
        if ((packet.tcpFlags & SYN_OR_RST) != 0) {
            int acknowledges = (packet.tcpFlags >>> ACK_BIT) & 1;
            tags |= (frame.u32(at + 4 + 4 * acknowledges) - acknowledges) << 32;
        } else if (Protocols.isIcmp(packet.protocol) && at + 2 > ip.payloadEnd()) {
            tags |= 1L << 32;
        }
        String name = frame.writeDetails(batch.address(number) + PACKET_DETAILS, tags, files);
        if (name != null) {
            batch.setText(number, PacketAccess.INTERFACE_NAME, name);
        }
    }

    /** What a frame says of itself is more exact than what its source says, which may be only "any". */
    private void addOrigins(long frames, int count, PacketBatch batch) {
        int named = 0;
        String name = null;
        for (int i = 0; i < count; i++) {
            int origin = Origins.of(getLong(frames + (long) i * FRAME_LENGTH + FRAME_ADDRESS));
            long details = batch.address(i) + PACKET_DETAILS;
            int tags = getInt(details + DETAIL_TAGS);
            if (tags >>> DIRECTION_SHIFT == 0) {
                putInt(details + DETAIL_TAGS, tags | (Origins.direction(origin) << DIRECTION_SHIFT));
            }
            if (getInt(details + DETAIL_PLACE) == 0) {
                int number = Origins.interfaceNumber(origin);
                if (number != named) {
                    named = number;
                    name = host == null ? files.name(number) : host.name(number);
                }
                putInt(details + DETAIL_PLACE, number);
                batch.setText(i, PacketAccess.INTERFACE_NAME, name);
            }
        }
    }

    /** Adds the texts, once every frame is decoded, and before void packets and those of other shards are dropped. */
    void finish(long frames, int count, FramePath.Link link, PacketBatch batch) {
        if (link.hasOrigins()) {
            addOrigins(frames, count, batch);
        }
        if (names != null) {
            names.read(batch, count, frames, transports.addressOffset());
        }
    }
}
