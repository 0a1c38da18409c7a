package dev.weir.capture;

import dev.weir.Detail;
import dev.weir.KernelChoice;
import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.names.DnsNames;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads pcap, pcapng, ERF and snoop, plain or compressed, and gives each IP packet to a sink. Formats are told by
 * content. Gzip and zstd are always read; xz needs {@code org.tukaani:xz} on the class path, and bzip2 and LZ4 need
 * {@code org.apache.commons:commons-compress}. A reader is immutable, and reading allocates nothing per packet.
 */
public final class CaptureReader {
    /** The longest frame or pcapng block, in bytes. A longer one is refused before anything is allocated for it. */
    public static final int MAX_FRAME_LENGTH = 16 << 20;

    private final PacketSelection selection;

    /** A reader that takes every IP packet and keys on the outermost header. */
    public CaptureReader() {
        this(PacketSelection.ALL);
    }

    private CaptureReader(PacketSelection selection) {
        Platform.requireOffHeapAccess();
        this.selection = selection;
    }

    /** A reader that keys on the innermost packet of GRE, ERSPAN, IP-in-IP, SRv6 and each {@link UdpTunnel}. */
    public CaptureReader withDecapsulation() {
        return withTunnels(tunnels());
    }

    /** Like {@link #withDecapsulation()}, and also finds a tunnel on a port that is not its usual one. */
    public CaptureReader withTunnelPort(int port, UdpTunnel tunnel) {
        Arguments.range("a tunnel's port", port, 1, 65_535);
        return withTunnels(tunnels().with(port, tunnel));
    }

    private TunnelPorts tunnels() {
        TunnelPorts chosen = selection.tunnels();
        return chosen == null ? TunnelPorts.usual() : chosen;
    }

    private CaptureReader withTunnels(TunnelPorts tunnels) {
        return new CaptureReader(selection.withTunnels(tunnels));
    }

    /** A reader that takes only the frames that match a tcpdump expression. Reading then needs libpcap. */
    public CaptureReader withFilter(String expression) {
        return new CaptureReader(selection.withFilter(expression));
    }

    /**
     * A reader that takes only one share of the packets. Frames that give no packet are counted by the first share
     * alone, so that the statistics of all shares add up to those of the whole.
     */
    public CaptureReader withShard(KeyShard share) {
        return new CaptureReader(selection.withShard(share));
    }

    /** A reader that removes other copies of packets than {@link Duplicates#REMOVE_FORWARDED} does. */
    public CaptureReader withDuplicates(Duplicates duplicates) {
        return new CaptureReader(selection.withDuplicates(duplicates));
    }

    /**
     * A reader for a meter that splits its flows in this way. It never takes packets that differ in this for copies of
     * each other. {@link Split#TUNNEL} implies {@link #withDecapsulation()}.
     */
    public CaptureReader withSplit(Split split) {
        CaptureReader apart = new CaptureReader(selection.withSplit(split));
        return split == Split.TUNNEL ? apart.withDecapsulation() : apart;
    }

    /** Whether a file starts as a capture does, and so would be read as part of its folder. */
    public static boolean isCapture(Path file) throws IOException {
        Platform.requireOffHeapAccess();
        try (CaptureInput input = new CaptureInput()) {
            return CaptureFiles.format(file, input).isReadable();
        }
    }

    /** Whether some bytes start as a capture does. To tell a compressed one takes up to 256 KiB of it. */
    public static boolean isCapture(byte[] start) throws IOException {
        Platform.requireOffHeapAccess();
        try (CaptureInput input = new CaptureInput()) {
            return CaptureFiles.format("bytes", Channels.newChannel(new ByteArrayInputStream(start)), input)
                    .isReadable();
        }
    }

    /** Reads one file, pipe or folder; see {@link #read(List, PacketSink)}. */
    public CaptureStatistics read(Path capture, PacketSink sink) throws IOException {
        return read(List.of(capture), sink);
    }

    /**
     * Reads files, pipes and folders with their subfolders as one stream. The path {@code -} is standard input. Files
     * are merged by time; with a pipe among them, they are taken in the order given. An input that is cut short or
     * damaged is read as far as it goes and named in {@link CaptureStatistics#damage()}.
     *
     * @throws CaptureException when an input is not a capture or passes a limit
     */
    public CaptureStatistics read(List<Path> captures, PacketSink sink) throws IOException {
        return read(new Captures(captures), sink);
    }

    /** The same for inputs that may have been asked what they hold. */
    public CaptureStatistics read(Captures captures, PacketSink sink) throws IOException {
        return read(captures, FramePath.to(sink, selection), null);
    }

    /**
     * Reads inputs as {@link #read(List, PacketSink)} does, and gives a sink the NetFlow, IPFIX and sFlow messages in
     * their packets, on any port. Fragments are joined, and IPFIX is followed over TCP. IPFIX files may be among the
     * inputs. Of this reader's settings only the filter applies.
     */
    public CaptureStatistics readExports(Captures captures, Consumer<ExportMessage> sink) throws IOException {
        return readMessages(captures, sink, true);
    }

    /** The same for IPFIX files (RFC 5655) alone, plain or compressed. A capture of packets is refused. */
    public CaptureStatistics readIpfix(Captures files, Consumer<ExportMessage> sink) throws IOException {
        return readMessages(files, sink, false);
    }

    private CaptureStatistics readMessages(Captures captures, Consumer<ExportMessage> sink, boolean inFrames)
            throws IOException {
        FrameCounts counts = new FrameCounts();
        ExportFinder finder = new ExportFinder(sink, counts);
        FramePath path = FramePath.to(finder, selection, counts);
        path.takesFrames = inFrames;
        return read(captures, path, finder);
    }

    private CaptureStatistics read(Captures captures, FramePath path, @Nullable ExportFinder finder)
            throws IOException {
        CaptureFiles found = captures.found();
        try (CaptureMerge merge = new CaptureMerge(path)) {
            for (List<Path> group : found.groups) {
                if (group.size() == 1 && CaptureFiles.isPipe(group.get(0))) {
                    merge.read(captures.name(group.get(0)), captures.open(group.get(0)));
                } else {
                    merge.read(CaptureSurvey.parts(group, path));
                }
            }
            if (finder != null) {
                finder.finish();
            }
            return new CaptureStatistics(path.counts, selection.shard(), merge.damage, merge.unmerged, found.skipped);
        }
    }

    /** Reads a stream to its end, and leaves it open. Messages call it by {@code name}. */
    public CaptureStatistics read(InputStream capture, String name, PacketSink sink) throws IOException {
        return read(new Captures(capture, name), sink);
    }

    /**
     * Starts capturing on some interfaces, with a kernel buffer of {@code bufferBytes} each. Those that are named
     * become promiscuous, which {@code any} makes none.
     *
     * @throws IOException with what to do, when libpcap, an interface or the privilege to capture is missing
     */
    public LiveCapture listen(List<String> interfaces, int bufferBytes, KernelChoice kernels, PacketSink sink)
            throws IOException {
        return listen(interfaces, bufferBytes, 1, kernels, sink);
    }

    /**
     * The same with several threads for each interface, which share its buffer. Linux gives both directions of a
     * conversation to one of them. They decode, and the sink still runs on the thread that polls.
     */
    public LiveCapture listen(
            List<String> interfaces, int bufferBytes, int threads, KernelChoice kernels, PacketSink sink)
            throws IOException {
        return listen(interfaces, bufferBytes, threads, kernels, InstantSource.system(), sink);
    }

    /** The same with a given clock, which is to agree with the times that the kernel gives its frames. */
    public LiveCapture listen(
            List<String> interfaces,
            int bufferBytes,
            int threads,
            KernelChoice kernels,
            InstantSource clock,
            PacketSink sink)
            throws IOException {
        Arguments.range("the number of capture threads", threads, 1, LiveCapture.MAX_THREADS);
        DnsNames answers =
                sink.details().contains(Detail.NAMES) ? new DnsNames(threads > 1 || interfaces.size() > 1) : null;
        return new LiveCapture(
                interfaces,
                new LiveInterface.Settings(
                        selection, sink.details(), answers, bufferBytes, threads, Platform.kernels(kernels), clock),
                sink);
    }
}
