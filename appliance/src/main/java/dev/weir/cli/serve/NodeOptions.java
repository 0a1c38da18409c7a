package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.DirectoryOptions;
import dev.weir.cli.options.RateOption;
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

    /** Null without {@code --node}. It reads the files, so that a mistake ends the service before it has begun. */
    @Nullable
    ServiceNode prepare(ParseResult given, Console console) throws IOException {
        NodeSettings settings = settings(given);
        if (settings == null || key == null) {
            return null;
        }
        return new ServiceNode(settings, key, console);
    }

    @Nullable
    NodeSettings settings(ParseResult given) {
        if (listen == null) {
            for (String name : NEED_NODE) {
                if (given.hasMatchedOption(name)) {
                    throw new IllegalArgumentException(name + " is for a node of a fleet, and needs --node HOST:PORT");
                }
            }
            return null;
        } else if (key == null) {
            throw new IllegalArgumentException("--node needs --key FILE, the fleet's key from 'weir keygen'");
        }
        return settingsAt(listen);
    }

    NodeSettings settingsAt(InetSocketAddress address) {
        return locating.settings(address, folder, null, rate.bytesPerSecond());
    }
}
