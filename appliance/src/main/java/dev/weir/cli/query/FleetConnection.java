package dev.weir.cli.query;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.KeyOption;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.query.FleetQueries;
import dev.weir.internal.query.Answers;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;

/** The network for one command's question to a fleet. A local query never loads it. */
final class FleetConnection implements AutoCloseable {
    private final KeyOption key;
    private final List<Address> peers;
    private final Network network;
    private final FleetClient client;

    FleetConnection(FleetOptions options, Console console) throws IOException {
        if (options.key == null || options.peers.isEmpty()) {
            throw new IllegalArgumentException("a question to a fleet needs both --key and --peer");
        }
        key = KeyOption.of(options.key);
        peers = options.peers;
        network = new Network(key.read(console), 1);
        client = new FleetClient(network);
    }

    Answers answers() throws IOException {
        try {
            return new FleetQueries(client, client.members(peers), InstantSource.system());
        } catch (CallFailure e) {
            key.requireSound();
            throw new IOException("no peer named the fleet's members; " + e.getMessage(), e);
        }
    }

    @Override
    public void close() {
        client.close();
        network.close();
    }
}
