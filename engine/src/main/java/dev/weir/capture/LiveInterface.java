package dev.weir.capture;

import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.pcap.LiveLink;
import dev.weir.internal.pcap.PacketRing;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** An interface that is being captured, with a reader for each of its rings. */
record LiveInterface(String name, List<RingReader> readers) {
    /** How to capture. */
    record Settings(Selection selection, int bufferBytes, int threads, Kernels kernels) {}

    static LiveInterface open(String name, Settings settings, Runnable wake) throws IOException {
        Selection wanted = settings.selection;
        // A tunnel's headers come before those that are wanted.
        int snapLength = wanted.decapsulate() ? 512 : 256;
        LiveLink link = LiveLink.of(name, Objects.requireNonNullElse(wanted.filter(), ""), snapLength);
        Selection left =
                link.kernelFilter().length == 0 ? wanted : new Selection(wanted.decapsulate(), null, wanted.shard());
        List<PacketRing> rings = List.of();
        List<RingReader> readers = new ArrayList<>();
        try {
            rings = PacketRing.open(link, settings.threads, settings.bufferBytes, snapLength);
            for (PacketRing ring : rings) {
                readers.add(new RingReader(ring, link, left, settings.kernels, wake));
            }
        } catch (IOException e) {
            rings.forEach(PacketRing::close);
            throw new IOException(name + ": " + e.getMessage(), e);
        }
        readers.forEach(RingReader::start);
        return new LiveInterface(name, readers);
    }

    /** Why the capture has ended, once all that it got has been delivered. */
    Optional<String> failure() {
        String cause = null;
        boolean drained = true;
        for (int i = 0; i < readers.size(); i++) {
            cause = readers.get(i).failure();
            drained &= cause != null && !readers.get(i).hasPackets();
        }
        return drained ? Optional.of(name + ": " + cause) : Optional.empty();
    }
}
