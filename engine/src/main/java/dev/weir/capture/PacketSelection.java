package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.internal.LinkBits;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which packets a reader takes, and by which of their headers. Without {@code tunnels}, none is opened. */
record PacketSelection(
        @Nullable TunnelPorts tunnels,
        @Nullable String filter,
        KeyShard shard,
        Duplicates duplicates,
        Set<Split> splits) {
    static final PacketSelection ALL =
            new PacketSelection(null, null, KeyShard.ALL, Duplicates.REMOVE_FORWARDED, Set.of());

    PacketSelection withTunnels(TunnelPorts ports) {
        return new PacketSelection(ports, filter, shard, duplicates, splits);
    }

    PacketSelection withFilter(@Nullable String expression) {
        return new PacketSelection(tunnels, expression, shard, duplicates, splits);
    }

    PacketSelection withShard(KeyShard share) {
        return new PacketSelection(tunnels, filter, share, duplicates, splits);
    }

    PacketSelection withDuplicates(Duplicates removed) {
        return new PacketSelection(tunnels, filter, shard, removed, splits);
    }

    PacketSelection withSplit(Split split) {
        Set<Split> more = EnumSet.of(split);
        more.addAll(splits);
        return new PacketSelection(tunnels, filter, shard, duplicates, more);
    }

    /** A hash of those details of a packet that the splits name, or 0 if there are no splits. */
    long networkOf(PacketBatch batch, int number) {
        if (splits.isEmpty()) {
            return 0;
        }
        long details = batch.address(number) + PACKET_DETAILS;
        long place = Fingerprinter.mix(0, getLong(details + DETAIL_PLACE) & placeMask());
        return Fingerprinter.mix(place, getLong(details + DETAIL_TAGS) & tagsMask());
    }

    /** The bits of a packet's first two words of details that the splits name. */
    long placeMask() {
        return (splits.contains(Split.TUNNEL) ? LinkBits.TUNNEL : 0)
                | (splits.contains(Split.INTERFACE) ? LinkBits.INTERFACE : 0);
    }

    long tagsMask() {
        return splits.contains(Split.VLAN) ? LinkBits.VLANS : 0;
    }
}
