package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_TIME;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.Detail;
import dev.weir.KernelChoice;
import dev.weir.capture.Fingerprinter.Places;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Frames;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.names.DnsNames;
import dev.weir.internal.pcap.FilterCompiler;
import dev.weir.internal.pcap.Origins;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The one way from frames to packets: filter, decode, shard. A source notes where its frames lie, and must {@link
 * #flush()} before they move. Where copies are to be removed, it notes the packets' {@link PacketFingerprints}, and
 * leaves the sharding to the {@link CopyRemover} that follows. For one thread.
 */
final class FramePath {
    /** How to read the frames of one interface, or of several, if each frame has its {@link Origins origin}. */
    record Link(int type, boolean bigEndian, @Nullable PacketFilter filter, boolean hasOrigins) {}

    /** Where frames come from. */
    enum Origin {
        FILES,
        INTERFACE,
        INTERFACES;

        boolean removesCopies(PacketSelection selection) {
            return selection.duplicates() == Duplicates.REMOVE_ALL
                    || (selection.duplicates() == Duplicates.REMOVE_FORWARDED && this == INTERFACES);
        }
    }

    final Kernels kernels;
    final FrameCounts counts;
    boolean takesFrames = true;
    boolean takesIpfixFiles;
    private final PacketSelection selection;
    private final UnaryOperator<PacketBatch> handOver;
    private final UnsafeBuffer frames = new UnsafeBuffer(ByteBuffer.allocateDirect(BATCH * FRAME_LENGTH));
    private final Map<Integer, Link> links = new HashMap<>();
    private final Bytes view;
    private final Packet packet = new Packet();
    private final IpDecoder ip;
    private final long tunnelPorts;
    private final @Nullable Fingerprinter fingerprinter;
    private final @Nullable DuplicateWatch watch;
    private final @Nullable DetailReader details;
    private final boolean wantsOrigins;
    private PacketBatch batch = new PacketBatch();
    private Link link = new Link(LinkTypes.ETHERNET, false, null, false);
    private int noted;
    private @Nullable ExportFinder exports;
    private int messageLinks;

    /** {@code handOver} takes each batch, and returns the one to fill next. */
    FramePath(
            PacketSelection selection,
            Origin origin,
            Set<Detail> wanted,
            @Nullable DnsNames answers,
            Kernels kernels,
            FrameCounts counts,
            UnaryOperator<PacketBatch> handOver) {
        this.counts = counts;
        this.selection = selection;
        this.kernels = kernels;
        this.handOver = handOver;
        TunnelPorts tunnels = selection.tunnels();
        ip = new IpDecoder(tunnels);
        tunnelPorts = tunnels == null ? 0 : tunnels.bitsAddress();
        boolean splits = !selection.splits().isEmpty();
        wantsOrigins = splits || (!wanted.isEmpty() && wanted.contains(Detail.LINK));
        details = wanted.isEmpty() && !splits ? null : new DetailReader(wanted, selection, answers, kernels, counts);
        view = details == null ? new Bytes() : details.view();
        boolean removes = origin.removesCopies(selection);
        boolean byDefault = selection.duplicates() == Duplicates.REMOVE_FORWARDED;
        fingerprinter = removes ? fingerprinter(byDefault ? Places.INTERFACES : Places.HOPS, origin) : null;
        watch = byDefault
                ? new DuplicateWatch(
                        fingerprinter(removes ? Places.HOPS_WITHIN_AN_INTERFACE : Places.HOPS, origin), selection)
                : null;
    }

    private Fingerprinter fingerprinter(Places places, Origin origin) {
        return new Fingerprinter(places, origin != Origin.FILES, selection.tunnels());
    }

    static FramePath to(PacketSink sink, PacketSelection selection) {
        Kernels kernels = Platform.kernels(sink.decodingKernels());
        FrameCounts counts = new FrameCounts();
        CopyRemover remover =
                Origin.FILES.removesCopies(selection) ? new CopyRemover(selection, kernels, counts, sink) : null;
        DnsNames answers = sink.details().contains(Detail.NAMES) ? new DnsNames(false) : null;
        return new FramePath(selection, Origin.FILES, sink.details(), answers, kernels, counts, packets -> {
            if (remover == null) {
                sink.acceptAll(packets);
            } else {
                remover.acceptAll(packets);
                remover.flush();
            }
            return packets;
        });
    }

    /** A path that ends after the filter, where the frames are searched for flow exports. */
    static FramePath to(ExportFinder finder, PacketSelection selection, FrameCounts counts) {
        PacketSelection filtered =
                PacketSelection.ALL.withDuplicates(Duplicates.KEEP).withFilter(selection.filter());
        Kernels kernels = Platform.kernels(KernelChoice.JAVA);
        FramePath path = new FramePath(filtered, Origin.FILES, Set.of(), null, kernels, counts, packets -> packets);
        path.exports = finder;
        path.takesIpfixFiles = true;
        return path;
    }

    /**
     * A path that leads nowhere, for a first look at the files. It shares the numbers of the interfaces, which so
     * follow the order of the files and not that of their times.
     */
    FramePath idleTwin() {
        PacketSelection plain = PacketSelection.ALL.withDuplicates(Duplicates.KEEP);
        Set<Detail> wanted = wantsOrigins ? Set.of(Detail.LINK) : Set.of();
        FramePath idle =
                new FramePath(plain, Origin.FILES, wanted, null, kernels, new FrameCounts(), packets -> packets);
        if (idle.details != null) {
            idle.details.files = fileInterfaces();
        }
        idle.takesFrames = takesFrames;
        idle.takesIpfixFiles = takesIpfixFiles;
        return idle;
    }

    /** A link whose frames are the messages of an IPFIX file. Its type is the complement of its number. */
    Link newMessageLink() {
        return new Link(~messageLinks++, true, null, false);
    }

    Link link(int type, boolean bigEndian) throws IOException {
        return link(type, bigEndian, false);
    }

    /** For a source that can give each frame its origin. It must do so if the link {@link Link#hasOrigins()}. */
    Link linkWithOrigins(int type, boolean bigEndian) throws IOException {
        return link(type, bigEndian, wantsOrigins);
    }

    /** What numbers the interfaces in origins, unless they are {@linkplain #nameInterfacesBy a host's}. */
    FileInterfaces fileInterfaces() {
        return Objects.requireNonNull(details).files;
    }

    void nameInterfacesBy(HostInterfaces names) {
        Objects.requireNonNull(details).host = names;
    }

    /** Gives the same object for the same arguments. */
    private Link link(int type, boolean bigEndian, boolean hasOrigins) throws IOException {
        int id = 4 * type + (bigEndian ? 1 : 0) + (hasOrigins ? 2 : 0);
        Link known = links.get(id);
        if (known == null) {
            PacketFilter compiled = null;
            String filter = selection.filter();
            boolean decodable = LinkTypes.findIp(type, bigEndian, new Bytes(), 0, 0) != NoPacket.UNKNOWN_LINK;
            if (filter != null && decodable) {
                ByteOrder order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
                compiled = new PacketFilter(FilterCompiler.compile(filter, type, order), filter, type);
            }
            known = new Link(type, bigEndian, compiled, hasOrigins);
            links.put(id, known);
        }
        return known;
    }

    @SuppressWarnings("ReferenceEquality") // See link().
    void add(Link from, long timeNanos, long address, long captured, long wireLength) {
        if (from != link || noted == BATCH) {
            flush();
            link = from;
        }
        Frames.put(frames.addressOffset(), noted++, address, timeNanos, captured, wireLength);
    }

    /** Takes up to a batch of notes, as a kernel writes them. */
    @SuppressWarnings("ReferenceEquality") // See link().
    void addAll(Link from, long notes, int count) {
        if (from != link || noted + count > BATCH) {
            flush();
            link = from;
        }
        copyMemory(notes, frames.addressOffset() + (long) noted * FRAME_LENGTH, (long) count * FRAME_LENGTH);
        noted += count;
    }

    void flush() {
        int all = noted;
        if (all == 0) {
            return;
        }
        noted = 0;
        PacketFilter filter = link.filter;
        int count = filter == null ? all : filter.apply(kernels, frames.addressOffset(), all, counts);
        counts.filteredOut += all - count;
        if (exports != null) {
            exports.take(frames.addressOffset(), count, link);
            return;
        }
        int voids = kernels.decodeFrames(frames.addressOffset(), count, link.type, tunnelPorts, batch.address(0));
        if (details != null) {
            details.start(frames.addressOffset(), count, link, batch);
        }
        boolean hasVoids = voids > 0;
        for (int i = 0; voids > 0; i++, voids--) {
            i = nextVoid(i);
            decode(i);
        }
        if (details != null) {
            details.finish(frames.addressOffset(), count, link, batch);
        }
        if (watch != null) {
            watch.look(frames.addressOffset(), count, link, batch, counts);
        }
        if (fingerprinter != null) {
            noteSightings(fingerprinter, count);
        }
        batch.select(kernels, count, hasVoids, fingerprinter == null ? selection.shard() : KeyShard.ALL);
        if (batch.size() > 0) {
            counts.packets += batch.size();
            batch = handOver.apply(batch);
        }
    }

    /** Numbers them as the packets will be once the void ones are gone. */
    private void noteSightings(Fingerprinter from, int count) {
        PacketFingerprints sightings = batch.sightings();
        int packets = 0;
        for (int i = 0; i < count; i++) {
            if ((getLong(batch.address(i) + PACKET_KEY) & KeyWord.VOID) == 0) {
                long frame = frames.addressOffset() + (long) i * FRAME_LENGTH;
                from.note(frame, link, selection.networkOf(batch, i), sightings, packets++);
            }
        }
    }

    private int nextVoid(int from) {
        int number = from;
        while ((getLong(batch.address(number) + PACKET_KEY) & KeyWord.VOID) == 0) {
            number++;
        }
        return number;
    }

    /** Decodes a frame that the kernel could not, into the same place. */
    private void decode(int number) {
        long frame = frames.addressOffset() + (long) number * FRAME_LENGTH;
        int length = getInt(frame + FRAME_CAPTURED);
        view.wrap(getLong(frame + FRAME_ADDRESS), length, getInt(frame + FRAME_WIRE) & 0xFFFFFFFFL);
        view.keepMarks(0);
        int at = LinkTypes.findIp(link.type, link.bigEndian, view, 0, length);
        if (at >= 0 && ip.decode(view, at, length, packet)) {
            packet.timeNanos = getLong(frame + FRAME_TIME);
            batch.set(number, packet);
            if (details != null) {
                details.describe(ip, packet, batch, number);
            }
        } else if (at == NoPacket.UNKNOWN_LINK) {
            counts.unknownLinkTypes.incrementAndGet(LinkTypes.unknownType(link.type, view, 0));
        } else {
            counts.refuse(at);
        }
    }
}
