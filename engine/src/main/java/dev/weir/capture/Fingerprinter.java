package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.DIRECTION_OUT;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.internal.pcap.Origins;
import dev.weir.internal.pcap.RingBlock;
import org.jspecify.annotations.Nullable;

/**
 * Fills in {@link PacketFingerprints} from frames. A fingerprint leaves out what changes in a router: addresses, ports,
 * TTL, traffic class, checksums, the options of a SYN, and the identifier of a ping. For one thread.
 */
final class Fingerprinter {
    /** What counts as another place. */
    enum Places {
        /** Each interface of this host, in each direction. */
        INTERFACES,
        /** Those, and whatever else the frame shows of its way: MAC addresses, VLAN tags and the TTL. */
        HOPS,
        /** The same, but frames of different interfaces or directions are never alike. */
        HOPS_WITHIN_AN_INTERFACE
    }

    private static final int TCP = 6;
    private static final int UDP = 17;
    private static final int FRAGMENT = 44;
    private static final int COOKED = 113;
    private static final int COOKED_2 = 276;
    private static final int OUTGOING = 4;
    private static final int SYN = 2;
    private static final int PAYLOAD_BYTES = 96;

    /** Of a frame that was cut shorter, since the cut falls elsewhere in a copy that has one more tag. */
    private static final int CUT_PAYLOAD_BYTES = 16;

    private final Places places;
    private final boolean live;
    private final IpDecoder ip;
    private final Bytes frame = new Bytes();
    private final Packet packet = new Packet();

    /** {@code live} frames lie in a {@link RingBlock}. */
    Fingerprinter(Places places, boolean live, @Nullable TunnelPorts tunnels) {
        this.places = places;
        this.live = live;
        ip = new IpDecoder(tunnels);
    }

    /** Notes the frame that is described at an address, unless it holds no packet. Networks share no copies. */
    boolean note(long described, FramePath.Link link, long network, PacketFingerprints into, int number) {
        long address = getLong(described + FRAME_ADDRESS);
        int length = getInt(described + FRAME_CAPTURED);
        frame.wrap(address, length, getInt(described + FRAME_WIRE) & 0xFFFFFFFFL);
        int outer = LinkTypes.findIp(link.type(), link.bigEndian(), frame, 0, length);
        if (outer < 0 || !ip.decode(frame, outer, length, packet)) {
            return false;
        }
        int header = ip.headerStart();
        int ttl = frame.u8(header + (packet.ipv6 ? 7 : 8));
        int origin = live ? Origins.of(address) : 0;
        long fingerprint = transport(network(header, length), header) + network;
        if (places != Places.INTERFACES && link.type() == LinkTypes.ETHERNET && number(header) <= 1 && staysOnLink()) {
            // A router says the same on each of its VLANs.
            fingerprint = range(fingerprint, 12, outer);
        }
        into.fingerprints[number] = places == Places.HOPS_WITHIN_AN_INTERFACE ? mix(fingerprint, origin) : fingerprint;
        into.ends[number] = ends();
        into.places[number] =
                places == Places.INTERFACES ? origin : (int) mix(mix(hop(link.type(), outer), origin), ttl);
        into.traits[number] =
                ttl | direction(link.type(), origin) | (isNumbered(header) ? PacketFingerprints.NUMBERED : 0);
        return true;
    }

    private long network(int header, int end) {
        long hash = mix(packet.bytes, packet.protocol);
        if (!packet.ipv6) {
            // The identification and the fragment's offset.
            return mix(hash, frame.u32(header + 4) & 0xFFFF3FFFL);
        }
        hash = mix(hash, frame.u32(header) & 0xF00FFFFFL);
        return frame.u8(header + 6) == FRAGMENT && header + 48 <= end ? mix(hash, frame.i64(header + 40)) : hash;
    }

    private long transport(long hash, int header) {
        int at = ip.payloadStart();
        if (packet.protocol == TCP) {
            long numbers = bytes(hash, at + 4, 12);
            return (packet.tcpFlags & SYN) != 0 ? numbers : payload(numbers, at + 20, header);
        }
        if (Protocols.isIcmp(packet.protocol)) {
            long kind = bytes(bytes(hash, at, 2), at + 6, 2);
            // An error quotes a packet, whose addresses are translated too.
            return isIcmpError() ? bytes(kind, at + 10, 4) : payload(kind, at + 8, header);
        }
        int skipped = packet.protocol == UDP ? 8 : Protocols.hasPorts(packet.protocol) ? 12 : 0;
        return payload(hash, at + skipped, header);
    }

    private boolean isIcmpError() {
        int type = packet.destinationPort >>> 8;
        return packet.ipv6 ? type < 128 : type == 3 || type == 4 || type == 5 || type == 11 || type == 12;
    }

    private long payload(long hash, int at, int header) {
        boolean cut = ip.payloadEnd() < Math.min(header + packet.bytes, at + PAYLOAD_BYTES);
        return bytes(hash, at, cut ? CUT_PAYLOAD_BYTES : PAYLOAD_BYTES);
    }

    private long bytes(long hash, int from, int most) {
        return range(hash, from, Math.min(from + most, ip.payloadEnd()));
    }

    private long range(long start, int from, int to) {
        long hash = start;
        int at = from;
        for (; at + Long.BYTES <= to; at += Long.BYTES) {
            hash = mix(hash, frame.i64(at));
        }
        long rest = 0;
        for (; at < to; at++) {
            rest = (rest << 8) | frame.u8(at);
        }
        return mix(hash, rest);
    }

    private long ends() {
        long port = Protocols.isIcmp(packet.protocol) ? bytes(0, ip.payloadStart() + 4, 2) : packet.sourcePort;
        long source = mix(mix(mix(0, packet.sourceHigh), packet.sourceLow), port);
        long destination = mix(mix(mix(0, packet.destinationHigh), packet.destinationLow), packet.destinationPort);
        return (source << 32) | (destination & 0xFFFFFFFFL);
    }

    /** Some senders put 0 or 1 in every packet. Hosts that start together announce themselves with equal numbers. */
    private boolean isNumbered(int header) {
        int at = ip.payloadStart();
        if (packet.protocol == TCP && at + 8 <= ip.payloadEnd() && frame.u32(at + 4) > 1) {
            return true;
        }
        return !staysOnLink() && (packet.ipv6 ? frame.u32(header) & 0xFFFFF : number(header)) > 1;
    }

    private int number(int header) {
        return packet.ipv6 ? 0 : frame.u16(header + 4);
    }

    /** Whether it goes to a group, or to a link-local address. No NAT translates those. */
    private boolean staysOnLink() {
        return packet.ipv6 ? packet.destinationHigh >>> 48 >= 0xFE80 : packet.destinationLow >= 0xE0000000L;
    }

    /** Other link headers hold what differs from frame to frame, such as a signal's strength. */
    private long hop(int linkType, int outer) {
        return switch (linkType) {
            case LinkTypes.ETHERNET -> range(0, 0, Math.min(outer, 22));
            // The bytes after the sender's address are not always cleared.
            case COOKED -> range(range(0, 0, 6 + Math.min(8, frame.u16(4))), 14, Math.min(outer, 24));
            case COOKED_2 -> range(0, 4, 12);
            default -> 0;
        };
    }

    private int direction(int linkType, int origin) {
        if (!live && linkType != COOKED && linkType != COOKED_2) {
            return 0;
        }
        boolean leaving =
                live ? Origins.direction(origin) == DIRECTION_OUT : frame.u8(linkType == COOKED ? 1 : 10) == OUTGOING;
        return leaving ? PacketFingerprints.LEAVING : PacketFingerprints.ARRIVING;
    }

    static long mix(long hash, long word) {
        long mixed = (hash + word + 0x632BE59BD9B4E019L) * 0x9E3779B97F4A7C15L;
        mixed = (mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L;
        return mixed ^ (mixed >>> 32);
    }
}
