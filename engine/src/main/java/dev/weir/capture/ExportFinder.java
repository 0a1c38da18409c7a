package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_TIME;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;
import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.agrona.BufferUtil;
import org.agrona.collections.LongHashSet;

/** Ends a {@link FramePath} for a reader that wants the flow exports in the frames. For one thread. */
final class ExportFinder {
    private static final int TCP = 6;
    private static final int UDP = 17;
    private static final int UDP_HEADER = 8;
    private static final int LONGEST = 65_535;
    private static final int MOST_CHANNELS = 65_536;
    private static final int ANY_PORT = -1;
    private static final IpAddress NO_SENDER = new IpAddress(false, 0, 0);

    private final Consumer<ExportMessage> sink;
    private final FrameCounts counts;
    private final Bytes view = new Bytes();
    private final Bytes joined = new Bytes();
    private final Packet packet = new Packet();
    private final IpDecoder ip = new IpDecoder(null);
    private final ByteBuffer message = ByteBuffer.allocateDirect(LONGEST);
    private final Fragments fragments = new Fragments(this::giveUp);
    private final IpfixStreams streams;

    /** Senders, and senders with a port, that have had an export. What else goes there is an export gone wrong. */
    private final LongHashSet channels = new LongHashSet();

    ExportFinder(Consumer<ExportMessage> sink, FrameCounts counts) {
        this.sink = sink;
        this.counts = counts;
        streams = new IpfixStreams(sink, counts);
    }

    void take(long frames, int count, FramePath.Link link) {
        for (long frame = frames; frame < frames + (long) count * FRAME_LENGTH; frame += FRAME_LENGTH) {
            int length = getInt(frame + FRAME_CAPTURED);
            view.wrap(getLong(frame + FRAME_ADDRESS), length, getInt(frame + FRAME_WIRE) & 0xFFFFFFFFL);
            packet.timeNanos = getLong(frame + FRAME_TIME);
            if (link.type() < 0) {
                counts.packets++;
                sink.accept(new ExportMessage(
                        ExportMessage.Kind.STORED, NO_SENDER, ~link.type(), copy(view, 0, length), packet.timeNanos));
                continue;
            }
            int at = LinkTypes.findIp(link.type(), link.bigEndian(), view, 0, length);
            if (at >= 0 && ip.decode(view, at, length, packet)) {
                counts.packets++;
                takePacket(at, (int) Math.min(at + packet.bytes, Integer.MAX_VALUE), length);
            } else if (at == NoPacket.UNKNOWN_LINK) {
                counts.unknownLinkTypes.incrementAndGet(LinkTypes.unknownType(link.type(), view, 0));
            } else {
                counts.refuse(at);
            }
        }
    }

    private void takePacket(int header, int wireEnd, int captured) {
        int end = Math.min(wireEnd, captured);
        int start = ip.payloadStart();
        int offset = 0;
        boolean more = false;
        long id = 0;
        if (!packet.ipv6) {
            offset = 8 * (view.u16(header + 6) & 0x1FFF);
            more = (view.u16(header + 6) & 0x2000) != 0;
            id = view.u16(header + 4);
        } else if (ip.fragmentHeader() > 0 && ip.fragmentHeader() + 8 <= end) {
            start = ip.fragmentHeader() + 8;
            offset = view.u16(start - 6) & 0xFFF8;
            more = (view.u16(start - 6) & 1) != 0;
            id = view.u32(start - 4);
        }
        if (start > end) {
            return;
        }
        if (offset > 0 || more) {
            ByteBuffer whole = packet.protocol != UDP
                    ? null
                    : fragments.add(packet, id, offset, more, copy(view, start, end), wireEnd - start);
            if (whole != null) {
                joined.wrap(whole, whole.limit());
                takeDatagram(joined, 0, whole.limit(), whole.capacity());
            }
        } else if (packet.protocol == UDP) {
            takeDatagram(view, start, end, wireEnd);
        } else if (packet.protocol == TCP && start + 20 <= end) {
            int payload = start + 4 * (view.u8(start + 12) >>> 4);
            if (payload >= start + 20 && payload <= end) {
                streams.add(packet, (int) view.u32(start + 4), copy(view, payload, end), wireEnd - payload);
            }
        }
    }

    private void takeDatagram(Bytes bytes, int start, int end, int wireEnd) {
        if (start + UDP_HEADER > end) {
            return;
        }
        int stated = bytes.u16(start + 4);
        int length = Math.min(wireEnd - start, stated < UDP_HEADER ? LONGEST : stated) - UDP_HEADER;
        copy(bytes, start + UDP_HEADER, Math.min(end, start + UDP_HEADER + length));
        long channel = channel(packet.sourceHigh, packet.sourceLow, bytes.u16(start + 2));
        if (!channels.contains(channel)) {
            if (!ExportSigns.isExport(message, length)) {
                return;
            }
            // A part proves too little to vouch for what follows.
            if (message.limit() == length && channels.size() < MOST_CHANNELS) {
                channels.add(channel);
                channels.add(channel(packet.sourceHigh, packet.sourceLow, ANY_PORT));
            }
        }
        if (message.limit() < length) {
            counts.exportsCutShort++;
        } else {
            IpAddress sender = new IpAddress(packet.ipv6, packet.sourceHigh, packet.sourceLow);
            sink.accept(new ExportMessage(
                    ExportMessage.Kind.DATAGRAM, sender, bytes.u16(start), message, packet.timeNanos));
        }
    }

    private static long channel(long high, long low, int port) {
        return Fingerprinter.mix(Fingerprinter.mix(Fingerprinter.mix(0, high), low), port);
    }

    /** Counts a datagram that lacks a fragment, if it was an export. {@code start} is its first fragment, or empty. */
    private void giveUp(IpAddress from, ByteBuffer start) {
        boolean export = start.limit() < UDP_HEADER
                ? channels.contains(channel(from.high(), from.low(), ANY_PORT))
                : channels.contains(channel(from.high(), from.low(), start.getChar(2)))
                        || ExportSigns.isExport(
                                start.slice(UDP_HEADER, start.limit() - UDP_HEADER), start.getChar(4) - UDP_HEADER);
        counts.exportsLackingParts += export ? 1 : 0;
    }

    private ByteBuffer copy(Bytes bytes, int from, int to) {
        int length = Math.min(to - from, LONGEST);
        copyMemory(bytes.start() + from, BufferUtil.address(message), length);
        return message.clear().limit(length);
    }

    /** Gives up on what is still unfinished. */
    void finish() {
        fragments.giveUpAll();
        streams.endAll();
    }
}
