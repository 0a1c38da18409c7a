package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.DirectoryOptions;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.RateOption;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The options that make a service a node of a fleet. */
final class NodeOptions {
    private static final List<String> NEED_NODE = List.of(
            "--key", "--dir", "--members", "--peer", "--advertise", "--recent", "--depth", "--filter-size", "--rate");

    @Option(
            names = "--node",
            paramLabel = "HOST:PORT",
            converter = Units.Endpoint.class,
            description = "Be a node of a fleet, listening here: answer its queries, and offer the stored windows.")
    @Nullable
    InetSocketAddress listen;

    @Option(names = "--key", paramLabel = "KEY", description = "With --node: the fleet's key file, from 'weir keygen'.")
    @Nullable
    Path key;

    @Option(names = "--dir", paramLabel = "DIR", description = "With --node: also offer the files in this folder.")
    @Nullable
    Path folder;

    @Mixin
    DirectoryOptions locating = new DirectoryOptions();

    @Mixin
    RateOption rate = new RateOption();

    /** Refuses options that lack the one that they go with. */
    void check(ParseResult given) {
        if (listen == null) {
            for (String name : NEED_NODE) {
                if (given.hasMatchedOption(name)) {
                    throw new IllegalArgumentException(name + " is for a node of a fleet, and needs --node HOST:PORT");
                }
            }
        } else if (key == null) {
            throw new IllegalArgumentException("--node needs --key FILE, the fleet's key from 'weir keygen'");
        }
    }

    /** Null without {@code --node}. */
    @Nullable
    NodeSettings settings() {
        return listen == null ? null : locating.settings(listen, folder, null, rate.bytesPerSecond());
    }

    /** Null without {@code --node} or {@code --key}. */
    @Nullable
    FleetKey readKey(Console console) throws IOException {
        if (listen == null || key == null) {
            return null;
        }
        KeyOption option = KeyOption.of(key);
        FleetKey read = option.read(console);
        option.requireSound();
        return read;
    }
}
