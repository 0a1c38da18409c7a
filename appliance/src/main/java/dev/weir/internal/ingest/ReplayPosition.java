package dev.weir.internal.ingest;

import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.internal.store.Totals;

/** A count and a digest of a replay's packets so far. Marks are stored, so the digest never changes. */
public final class ReplayPosition implements BatchSink {
    private long packets;
    private long digest;

    @Override
    public void acceptAll(PacketBatch batch) {
        long state = digest;
        for (int i = 0; i < batch.size(); i++) {
            Packet packet = batch.packet(i);
            long ends = 31 * (packet.sourceLow() + packet.sourcePort()) + packet.destinationLow();
            state = (Long.rotateLeft(state, 23) ^ (packet.timeNanos() ^ (ends << 16) ^ packet.bytes()))
                    * 0x9E3779B97F4A7C15L;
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
