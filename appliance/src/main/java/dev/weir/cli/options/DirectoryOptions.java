package dev.weir.cli.options;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.text.Units;
import dev.weir.locate.FilterSettings;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that make a node part of a fleet. */
public final class DirectoryOptions {
    @Option(
            names = "--members",
            paramLabel = "FILE",
            description = "The fleet: a HOST:PORT a line, in the order of joining. It is read again when it changes.")
    @Nullable
    Path members;

    @Option(
            names = "--peer",
            paramLabel = "HOST:PORT",
            parameterConsumer = PeerOption.Consumer.class,
            description = "The nodes with which to exchange the summaries (Bloom filters) that 'weir locate' follows."
                    + " Default: the three nearest members.")
    public List<Address> neighbours = new ArrayList<>();

    @Option(
            names = "--advertise",
            paramLabel = "HOST:PORT",
            description = "How others reach this node. Default: its line in the members file, or else --listen.")
    @Nullable
    String advertised;

    @Option(
            names = "--recent",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "'weir locate' finds the addresses in the windows this far back. Default: 1h.")
    Duration recent = Duration.ofHours(1);

    @Option(
            names = "--depth",
            paramLabel = "N",
            description = "How many hops away those summaries reach. It must be the same on all nodes. Default: 3.")
    int depth = 3;

    @Option(
            names = "--filter-size",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The size of each summary, up to 64K. It must be the same on all nodes. Default: 32K.")
    long filterSize = 32 << 10;

    public NodeSettings settings(InetSocketAddress listen, @Nullable Path folder, @Nullable Path data, long rate) {
        Arguments.range("--depth", depth, 1, FilterSettings.MAX_DEPTH);
        Arguments.range("--filter-size in bytes", filterSize, 1, FilterSettings.MAX_BITS / Byte.SIZE);
        return new NodeSettings(
                listen,
                advertised == null ? null : Address.parse(advertised),
                folder,
                data,
                members,
                neighbours,
                recent,
                (int) filterSize * Byte.SIZE,
                depth,
                rate);
    }
}
