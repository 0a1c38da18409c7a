package dev.weir.internal.detect;

import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_BYTES;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.capture.PacketBatch;
import dev.weir.internal.PacketAccess;
import dev.weir.internal.kernels.KeyWord;

/** Gives the detectors their samples of a batch of packets. */
final class PacketSightings {
    /** An acknowledgement without data, over IPv6 and with options. */
    private static final int LONGEST_RECEIPT = 100;

    private final Detectors detectors;
    private final TrafficItem seen = new TrafficItem();

    PacketSightings(Detectors detectors) {
        this.detectors = detectors;
    }

    void read(PacketBatch batch) {
        long start = PacketAccess.addressOf(batch);
        long end = start + (long) batch.size() * PACKET_LENGTH;
        if (start < end && detectors.isStepBack(batch.latestNanos())) {
            detectors.advanceTo(batch.earliestNanos());
        }
        if (batch.latestNanos() >= detectors.endOfSecond()) {
            for (long at = start; at < end; at += PACKET_LENGTH) {
                if (getLong(at + PACKET_TIME) >= detectors.endOfSecond()) {
                    readWithinSecond(start, at);
                    start = at;
                    detectors.advanceTo(getLong(at + PACKET_TIME));
                }
            }
        }
        readWithinSecond(start, end);
    }

    private void readWithinSecond(long start, long end) {
        if (!detectors.isOn()) {
            return;
        }
        for (long at = nextContact(start, end, detectors.contactMask());
                at < end;
                at = nextContact(at + PACKET_LENGTH, end, detectors.contactMask())) {
            load(at);
            detectors.seeContact(seen);
        }
        long next = start;
        while (detectors.gap() <= (end - next) / PACKET_LENGTH) {
            next += detectors.gap() * PACKET_LENGTH;
            load(next - PACKET_LENGTH);
            seen.unit = (double) detectors.pass(detectors.gap());
            seen.packets = seen.unit;
            seen.bytes *= seen.unit;
            detectors.seeSample(seen);
        }
        detectors.pass((end - next) / PACKET_LENGTH);
    }

    /** The only work for every packet. ICMP has source port 0, which is the port of its contacts. */
    private static long nextContact(long from, long end, long mask) {
        for (long at = from; at < end; at += PACKET_LENGTH) {
            long key = getLong(at + PACKET_KEY);
            long addresses = getLong(at + PACKET_ADDRESSES);
            long both = (addresses >>> 32) ^ (addresses & 0xFFFFFFFFL);
            if (KeyWord.ipv6(key)) {
                long wide = at + PACKET_WIDE;
                both = Host.fold(getLong(wide), getLong(wide + 8)) ^ Host.fold(getLong(wide + 16), getLong(wide + 24));
            }
            boolean isDrawn = (TriedPorts.lot(both, KeyWord.destinationPort(key)) & mask) == 0
                    || (TriedPorts.lot(both, KeyWord.sourcePort(key)) & mask) == 0;
            if (isDrawn && !carriesData(key, getInt(at + PACKET_BYTES))) {
                return at;
            }
        }
        return end;
    }

    /** The bulk of the traffic says nothing of a contact that its handshake has not said. */
    private static boolean carriesData(long key, int bytes) {
        return (KeyWord.tcpFlags(key) & (TrafficItem.SYN | TrafficItem.ACK)) == TrafficItem.ACK
                && bytes > LONGEST_RECEIPT;
    }

    private void load(long at) {
        long key = getLong(at + PACKET_KEY);
        if (KeyWord.ipv6(key)) {
            long wide = at + PACKET_WIDE;
            seen.source.set(true, getLong(wide), getLong(wide + 8));
            seen.destination.set(true, getLong(wide + 16), getLong(wide + 24));
        } else {
            long addresses = getLong(at + PACKET_ADDRESSES);
            seen.source.set(false, 0, addresses >>> 32);
            seen.destination.set(false, 0, addresses & 0xFFFFFFFFL);
        }
        seen.protocol = KeyWord.protocol(key);
        seen.sourcePort = KeyWord.sourcePort(key);
        seen.destinationPort = KeyWord.destinationPort(key);
        seen.flags = KeyWord.tcpFlags(key);
        seen.first = getLong(at + PACKET_TIME);
        seen.last = seen.first;
        seen.packets = 1;
        seen.bytes = (double) (getInt(at + PACKET_BYTES) & 0xFFFFFFFFL);
        seen.classify();
    }
}
