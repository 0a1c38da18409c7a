package dev.weir.capture;

import dev.weir.Detail;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.names.DnsNames;
import dev.weir.internal.pcap.FilterCompiler;
import dev.weir.internal.pcap.LiveLink;
import dev.weir.internal.pcap.PacketRing;
import java.io.IOException;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An interface that is being captured, with a reader for each of its rings. */
record LiveInterface(String name, List<RingReader> readers) {
    /** How to capture. The clock is to agree with the times that the kernel gives its frames. */
    record Settings(
            PacketSelection selection,
            Set<Detail> details,
            @Nullable DnsNames answers,
            int bufferBytes,
            int threads,
            Kernels kernels,
            InstantSource clock) {
        long now() {
            return ChronoUnit.NANOS.between(Instant.EPOCH, clock.instant());
        }
    }

    /** What the kernel does with a frame, and what is left for a reader. */
    private record Plan(LiveLink link, int snapLength, PacketSelection left) {}

    static LiveInterface open(String name, Settings settings, FramePath.Origin origin, Runnable wake)
            throws IOException {
        Plan plan = plan(name, settings.selection);
        LiveLink link = settings.details.contains(Detail.NAMES)
                ? plan.link.keepingPayloads(plan.snapLength, settings.selection.tunnels() != null)
                : plan.link;
        List<PacketRing> rings = List.of();
        List<RingReader> readers = new ArrayList<>();
        try {
            rings = PacketRing.open(link, settings.threads, settings.bufferBytes, plan.snapLength);
            for (PacketRing ring : rings) {
                readers.add(new RingReader(ring, link, plan.left, origin, settings, wake));
            }
        } catch (IOException e) {
            rings.forEach(PacketRing::close);
            throw new IOException(name + ": " + e.getMessage(), e);
        }
        readers.forEach(RingReader::start);
        return new LiveInterface(name, readers);
    }

    /** The reader filters, as it does for a file. The kernel only spares it the frames that are sure not to match. */
    private static Plan plan(String name, PacketSelection wanted) throws IOException {
        // A tunnel's headers come before those that are wanted.
        int headers = wanted.tunnels() == null ? 256 : 512;
        String filter = wanted.filter();
        LiveLink link = LiveLink.of(name, Objects.requireNonNullElse(filter, ""), headers);
        if (filter == null) {
            return new Plan(link, headers, wanted);
        }
        int snapLength;
        try {
            int[] program = FilterCompiler.compile(filter, link.type(), ByteOrder.LITTLE_ENDIAN);
            snapLength = Math.max(headers, PacketFilter.reach(program));
        } catch (IOException onlyLive) {
            // Such as 'inbound', which asks for what is not in the frame.
            return new Plan(link, headers, link.kernelFilter().length == 0 ? wanted : wanted.withFilter(null));
        }
        if (PacketFilter.namesVlan(filter)) {
            return new Plan(link.unfiltered(), snapLength, wanted);
        }
        link = snapLength == headers ? link : LiveLink.of(name, filter, snapLength);
        return new Plan(link.passingTaggedFrames(snapLength), snapLength, wanted);
    }

    /** Why no frames can come at this moment, if so. */
    Optional<String> fault() {
        return readers.get(0).linkFault().map(cause -> name + ": " + cause);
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
