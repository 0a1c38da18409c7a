package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Reload;
import dev.weir.cli.io.Termination;
import dev.weir.cli.options.DirectoryOptions;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.RateOption;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.node.Node;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs {@code weir node}. */
@Command(
        description =
                "Serve the files in a folder, and the partial downloads there, to whoever has the fleet's key. With"
                        + " --members, also help to locate files and addresses.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir node --key fleet.key --dir captures --listen 0.0.0.0:8471 --rate 50M",
            "  weir node --key fleet.key --dir captures --listen 0.0.0.0:8471 --members fleet.txt --data flows"
        })
public final class NodeCommand implements Callable<Integer> {
    @Mixin
    KeyOption key = new KeyOption();

    @Option(
            names = "--dir",
            paramLabel = "DIR",
            required = true,
            description = "The folder to offer, with its subfolders.")
    Path folder = Path.of(".");

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.Endpoint.class,
            description = "The address and port to listen on. Default: 127.0.0.1:8471.")
    InetSocketAddress listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 8471);

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "Answer the fleet's questions from this folder of 'weir serve'.")
    @Nullable
    Path data;

    @Mixin
    RateOption rate = new RateOption();

    @Mixin
    DirectoryOptions locating = new DirectoryOptions();

    private final Console console;

    public NodeCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Reload reload = new Reload(console);
        try (Termination termination = Termination.watch(reload)) {
            return serve(termination, reload);
        }
    }

    private int serve(Termination termination, Reload reload) throws IOException, InterruptedException {
        NodeSettings settings = locating.settings(listen, folder, data, rate.bytesPerSecond());
        FleetKey fleet = key.read(console);
        key.requireSound();
        reload.addFixed("--key", key.file);
        // The directory follows the members file by itself, so a reload only has to say whether it is sound.
        reload.add(() -> {
            settings.readMembers();
            return () -> {};
        });
        reload.enable(onlyLogged -> {});
        try (Node node = Node.start(settings, fleet, console::warn)) {
            console.note("serving " + folder + ", listening on " + node.listening());
            while (!termination.isRequested()) {
                Thread.sleep(100);
            }
        }
        return ExitStatus.DONE;
    }
}
