package dev.weir.cli.query;

import dev.weir.cli.options.PeerOption;
import dev.weir.internal.peer.fleet.Address;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that put a question to a fleet in place of a folder. */
final class FleetOptions {
    @Option(
            names = "--peer",
            paramLabel = "HOST:PORT",
            parameterConsumer = PeerOption.Consumer.class,
            description = "Ask a whole fleet, in place of --data. One node is enough, as it names the members.")
    List<Address> peers = new ArrayList<>();

    @Option(names = "--key", paramLabel = "KEY", description = "The fleet's key file, from 'weir keygen'.")
    @Nullable
    Path key;

    boolean given() {
        return key != null || !peers.isEmpty();
    }
}
