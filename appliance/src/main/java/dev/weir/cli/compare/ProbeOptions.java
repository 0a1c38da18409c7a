package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.PeerOption;
import dev.weir.internal.loss.Loss;
import dev.weir.internal.peer.compare.ProbeComparison;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The part of {@code weir compare} that asks two probes. */
final class ProbeOptions {
    @Option(names = "--key", paramLabel = "KEY", description = "The fleet's key file, from 'weir keygen'.")
    @Nullable
    Path keyFile;

    @Option(
            names = "--peer",
            paramLabel = "HOST:PORT",
            parameterConsumer = PeerOption.Consumer.class,
            description = "Compare the stored flows of two nodes, in place of files: the near one, then the far one.")
    List<Address> peers = new ArrayList<>();

    @Option(
            names = "--where",
            paramLabel = "EXPRESSION",
            description = "For probes: only these flows, as in 'weir query'. Name the traffic that passes both.")
    String where = "";

    boolean areGiven() {
        return keyFile != null || !peers.isEmpty() || !where.isEmpty();
    }

    List<Path> files() {
        return keyFile == null ? List.of() : List.of(keyFile);
    }

    Loss compare(TimeRange range, Duration delay, Console console) throws IOException {
        if (keyFile == null || peers.size() != 2 || peers.get(0).equals(peers.get(1))) {
            throw new IllegalArgumentException("give --key, and --peer with two different nodes: near, then far");
        }
        if (!where.isEmpty()) {
            // A mistake is named here, and not as a probe's failure.
            FlowFilter.ALL.where(where);
        }
        KeyOption key = KeyOption.of(keyFile);
        Loss loss;
        try (Network network = new Network(key.read(console), 1);
                FleetClient client = new FleetClient(network)) {
            loss = new ProbeComparison(client, peers.get(0), peers.get(1), where).compare(range, delay);
        } catch (CallFailure e) {
            key.requireSound();
            throw e;
        }
        Instant until = loss.near().to();
        if (range.to() != null && until != null && until.plus(delay).isBefore(range.to())) {
            console.note("the closed windows of " + loss.near().name() + " are compared up to " + until + " only");
        }
        return loss;
    }
}
