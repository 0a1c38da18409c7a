package dev.weir.internal.ingest;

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
import dev.weir.internal.store.Totals;

/** A count and a digest of a replay's packets so far. Marks are stored, so the digest never changes. */
public final class ReplayPosition implements BatchSink {
    private long packets;
    private long digest;

    @Override
    public void acceptAll(PacketBatch batch) {
        // Read in place, as this runs on the meter's thread.
        long state = digest;
        long packet = PacketAccess.addressOf(batch);
        for (int left = batch.size(); left > 0; left--, packet += PACKET_LENGTH) {
            long key = getLong(packet + PACKET_KEY);
            long addresses = getLong(packet + PACKET_ADDRESSES);
            long sourceLow = KeyWord.ipv6(key) ? getLong(packet + PACKET_WIDE + 8) : addresses >>> 32;
            long destinationLow = KeyWord.ipv6(key) ? getLong(packet + PACKET_WIDE + 24) : addresses & 0xFFFFFFFFL;
            long ends = 31 * (sourceLow + KeyWord.sourcePort(key)) + destinationLow;
            long mixed = getLong(packet + PACKET_TIME) ^ (ends << 16) ^ (getInt(packet + PACKET_BYTES) & 0xFFFFFFFFL);
            state = (Long.rotateLeft(state, 23) ^ mixed) * 0x9E3779B97F4A7C15L;
        }
        digest = state;
        packets += batch.size();
    }

    long packets() {
        return packets;
    }

    /**
     * Takes a batch from packet {@code from} on, but only until it has had so many in all. Returns where it stopped.
     */
    int advance(PacketBatch batch, int from, long until) {
        int to = from + (int) Math.max(0, Math.min(batch.size() - from, until - packets));
        batch.forward(from, to, this);
        return to;
    }

    public Totals.ReplayMark mark() {
        return new Totals.ReplayMark(packets, Long.toHexString(digest));
    }
}
