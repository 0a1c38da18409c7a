package dev.weir.capture;

import dev.weir.internal.kernels.Kernels;

/**
 * Takes packets with their {@link PacketFingerprints}, in the order of time, and passes on those that are not copies.
 * It shards them only then, since NAT puts a packet and its copy in different shards. For one thread.
 */
final class CopyRemover implements PacketSink {
    /** Takes 4.5 MiB. */
    private static final int REMEMBERED = 1 << 16;

    private final RecentPackets recent;
    private final KeyShard shard;
    private final Kernels kernels;
    private final FrameCounts counts;
    private final PacketSink sink;
    private final PacketBatch kept = new PacketBatch();

    /** What is not passed on is taken off the packets of {@code counts}. */
    CopyRemover(PacketSelection selection, Kernels kernels, FrameCounts counts, PacketSink sink) {
        recent = new RecentPackets(REMEMBERED, selection.duplicates() == Duplicates.REMOVE_ALL);
        shard = selection.shard();
        this.kernels = kernels;
        this.counts = counts;
        this.sink = sink;
    }

    @Override
    public void accept(Packet packet) {
        throw new UnsupportedOperationException("only a batch has sightings");
    }

    @Override
    public void acceptAll(PacketBatch packets) {
        PacketFingerprints sightings = packets.sightings();
        for (int i = 0; i < packets.size(); i++) {
            if (recent.see(sightings, packets.first() + i, packets.timeNanos(i)) == RecentPackets.Verdict.COPY) {
                counts.duplicates++;
                counts.packets--;
            } else {
                kept.add(packets, i);
                if (kept.isFull()) {
                    flush();
                }
            }
        }
    }

    void flush() {
        int all = kept.size();
        if (all > 0) {
            kept.select(kernels, all, false, shard);
            counts.packets -= all - kept.size();
            kept.forward(0, kept.size(), sink);
            kept.clear();
        }
    }
}
