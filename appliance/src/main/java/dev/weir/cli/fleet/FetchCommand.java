package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Failures;
import dev.weir.cli.io.Output;
import dev.weir.cli.io.Termination;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.PeerOption;
import dev.weir.cli.options.RateOption;
import dev.weir.internal.Arguments;
import dev.weir.internal.log.Log;
import dev.weir.internal.peer.directory.Locator;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.transfer.Discovery;
import dev.weir.internal.peer.transfer.Fetch;
import dev.weir.internal.peer.transfer.FileCopier;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.peer.transfer.OfferedFiles;
import dev.weir.internal.peer.transfer.Outcome;
import dev.weir.internal.peer.transfer.PeerReport;
import dev.weir.internal.peer.transfer.Strategy;
import dev.weir.internal.peer.transfer.Uploads;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir fetch}. */
@Command(
        description = "Download a file from many peers at once, even if none has all of it. The file appears only when"
                + " it is whole and has the right SHA-256. After a stop or a kill, the same command goes on. If an"
                + " older copy is there, only the pages that differ are sent.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir fetch day.pcap --key fleet.key --peer probe1:8471 --peer probe2:8471",
            "  weir fetch day.pcap --key fleet.key --peer origin:8471 site2:8471 --listen 0.0.0.0:8471",
            "%nExit status: 0 done; 1 no peer has the file; 2 trouble, such as a holder that is down, or peers that"
                    + " together hold too little."
        })
public final class FetchCommand implements Callable<Integer> {
    @Parameters(paramLabel = "NAME", description = "The file's path within the peers' folders.")
    String name = "";

    @Mixin
    KeyOption key = new KeyOption();

    @Mixin
    PeerOption peers = new PeerOption();

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "The file to write, or its folder. Default: the last part of NAME.")
    Path output = Path.of("");

    @Option(
            names = "--no-replace",
            description = "Fail if a different file is there. Otherwise it is replaced, and only the pages that differ"
                    + " are sent.")
    boolean keepLocal;

    @Option(
            names = "--strategy",
            paramLabel = "NAME",
            description = "How to use peers that have only part of the file. auto (the default) skips those with"
                    + " nothing new, and tells the rest what is missing. Or uninformed, speculative or reconciled;"
                    + " see docs/transfer.md.")
    Strategy strategy = Strategy.AUTO;

    @Option(names = "--no-locate", description = "Use only the peers given. Otherwise they are asked who else has it.")
    boolean onlyGiven;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.Endpoint.class,
            description = "Offer the part that has arrived to other nodes at this address, while the fetch runs.")
    @Nullable
    InetSocketAddress listen;

    @Mixin
    RateOption rate = new RateOption();

    @Mixin
    TimeoutOption timeout = new TimeoutOption();

    @Mixin
    FormatOption format = new FormatOption();

    private final Console console;

    public FetchCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        name = fileName(name);
        Path target = target();
        Duration patience = timeout.patience();
        if (listen == null && rate.bytesPerSecond() != Long.MAX_VALUE) {
            throw new IllegalArgumentException(
                    "--rate caps what is sent, so it needs --listen; or give it to the nodes");
        }
        Fetch.Settings settings = new Fetch.Settings(
                name, target, peers.addresses, strategy, patience, null, !keepLocal, FileCopier.Finish.NOTHING);
        FetchReport report = new FetchReport(name, target, console);
        Outcome outcome;
        long bytesReceived;
        try (Network network = new Network(key.read(console), listen == null ? 1 : 2);
                FleetClient client = new FleetClient(network);
                Fetch fetch = new Fetch(settings, network, client, finder(client), console::warn);
                Termination termination = Termination.watch()) {
            if (listen != null) {
                Uploads uploads =
                        new Uploads(OfferedFiles.ofDownload(name, target), rate.bytesPerSecond(), console::warn);
                console.note("listening on " + Link.listen(network, listen, uploads::listener));
            }
            outcome = await(fetch, termination, report, target);
            bytesReceived = network.bytesReceived();
            if (termination.isRequested() && outcome.state() != Outcome.State.COMPLETE) {
                return console.fail("stopped; the same command goes on from here");
            }
        }
        if (outcome.peers().stream().anyMatch(peer -> peer.status() == PeerReport.Status.WRONG_KEY)) {
            key.requireSound();
        }
        return report.finish(outcome, bytesReceived, format.isJson());
    }

    private Outcome await(Fetch fetch, Termination termination, FetchReport report, Path target)
            throws IOException, InterruptedException {
        CompletableFuture<Outcome> result = fetch.start();
        try {
            while (!termination.isRequested()) {
                try {
                    return result.get(200, TimeUnit.MILLISECONDS);
                } catch (TimeoutException running) {
                    report.showProgress(fetch.progress());
                }
            }
            return fetch.progress();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException cause) {
                throw new IOException(target + ": " + Failures.cause(cause), e);
            }
            throw new IllegalStateException(Log.internalError(e), e);
        } finally {
            console.progress("");
        }
    }

    private Discovery.Finder finder(FleetClient client) {
        if (onlyGiven) {
            return Discovery.Finder.NONE;
        }
        Locator locator = new Locator(client);
        return (node, known) -> locator.morePeers(node, name, known);
    }

    /** The one spelling by which nodes publish a file. */
    static String fileName(String given) {
        String name = Path.of(given).normalize().toString();
        if (name.isEmpty()
                || given.startsWith("/")
                || given.endsWith("/")
                || List.of(given.split("/", -1)).contains("..")) {
            throw new IllegalArgumentException(
                    "'" + Text.excerpt(given) + "' is not the path of a file within a node's folder");
        }
        Arguments.range("the bytes of a name", name.getBytes(StandardCharsets.UTF_8).length, 1, Folder.MAX_NAME_BYTES);
        return name;
    }

    private Path target() throws IOException {
        if (Output.isStandardOutput(output)) {
            throw new IllegalArgumentException("segments come in any order, so -o must be a file");
        }
        Path target = Files.isDirectory(output) ? output.resolve(Path.of(name).getFileName()) : output;
        if (Files.exists(target) && !Files.isRegularFile(target)) {
            throw new IOException(target + ": is not a plain file");
        }
        if (!Files.isDirectory(target.resolveSibling("."))) {
            throw new NoSuchFileException(String.valueOf(target.getParent()));
        }
        return Files.isSymbolicLink(target) && Files.exists(target) ? target.toRealPath() : target;
    }
}
