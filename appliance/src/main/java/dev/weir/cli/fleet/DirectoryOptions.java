package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.internal.Arguments;
import dev.weir.internal.peer.directory.Directory;
import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.peer.directory.Stock;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.text.Units;
import dev.weir.locate.FilterSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code weir node} that make it part of a fleet. */
final class DirectoryOptions {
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
            description = "Neighbours to exchange filters with. Default: the three nearest members.")
    List<Address> neighbours = new ArrayList<>();

    @Option(
            names = "--advertise",
            paramLabel = "HOST:PORT",
            description = "How others reach this node. Default: its line in the members file, or else --listen.")
    @Nullable
    String advertised;

    @Option(names = "--data", paramLabel = "DIR", description = "Publish the addresses in this folder of 'weir serve'.")
    @Nullable
    Path data;

    @Option(
            names = "--recent",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Those of the windows this far back from the newest. Default: 1h.")
    Duration recent = Duration.ofHours(1);

    @Option(
            names = "--depth",
            paramLabel = "N",
            description = "The hops that filters see, on all nodes alike. Default: 3.")
    int depth = 3;

    @Option(
            names = "--filter-size",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "Up to 64K, on all nodes alike. Default: 32K.")
    long filterSize = 32 << 10;

    Members readMembers() throws IOException {
        if (members != null && Files.exists(members) && !Files.isRegularFile(members)) {
            throw new IOException(members + ": must be a file, as it is read again when it changes");
        }
        return members == null ? Members.NONE : Members.read(members);
    }

    Stock stock(Folder folder) throws IOException {
        return new Stock(folder, data == null ? null : DataFolder.open(data), recent);
    }

    /** The address must have its real port. */
    Directory.Settings settings(Members fleet, InetSocketAddress listening, Console console) throws IOException {
        Optional<Address> named = advertised != null ? Optional.of(Address.parse(advertised)) : fleet.nameOf(listening);
        Address self = named.isPresent()
                ? named.get()
                : listening.getAddress().isAnyLocalAddress()
                        ? new Address(hostName(), listening.getPort())
                        : Address.of(listening);
        if (members != null
                && fleet.changes().stream().noneMatch(change -> change.member().equals(self))) {
            console.warn(self + " is not in " + members + ", so it is no item's home; add it, or give --advertise");
        }
        Arguments.range("--depth", depth, 1, FilterSettings.MAX_DEPTH);
        Arguments.range("--filter-size in bytes", filterSize, 1, FilterSettings.MAX_BITS / Byte.SIZE);
        return new Directory.Settings(self, members, neighbours, (int) filterSize * Byte.SIZE, depth);
    }

    private static String hostName() {
        try {
            return InetAddress.getLocalHost().getHostName().toLowerCase(Locale.ROOT);
        } catch (UnknownHostException e) {
            return "localhost";
        }
    }
}
