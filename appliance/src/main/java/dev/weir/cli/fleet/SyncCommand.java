package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.cli.io.Termination;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.PeerOption;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.sync.Sync;
import dev.weir.internal.peer.sync.SyncResult;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir sync}. */
@Command(
        description = "Make DEST a copy of a node's file or folder, moving only what differs. The first peer says what"
                + " NAME holds, and others supply identical content. After a stop or a kill, the same command goes on.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir sync captures/may may --key fleet.key --peer probe1:8471 probe2:8471",
            "  weir sync . mirror --key fleet.key --peer probe1:8471 --delete --dry-run",
            "%nExit status: 0 done; 1 the first peer has no NAME; 2 trouble; 3 some files were not copied."
        })
public final class SyncCommand implements Callable<Integer> {
    private static final int STOP_MILLIS = 5000;

    @Parameters(
            index = "0",
            paramLabel = "NAME",
            description = "A file or folder within the first peer's folder, or . for all of it.")
    String name = "";

    @Parameters(
            index = "1",
            paramLabel = "DEST",
            description = "The copy. For a file, it may also be the folder to put it in.")
    Path destination = Path.of("");

    @Mixin
    KeyOption key = new KeyOption();

    @Mixin
    PeerOption peers = new PeerOption();

    @Option(
            names = "--delete",
            description = "Delete the files in DEST that NAME does not have, once all others are copied.")
    boolean delete;

    @Option(names = "--dry-run", description = "List what would change, and change nothing.")
    boolean dryRun;

    @Option(
            names = "--no-locate",
            description = "Use only the peers given. Otherwise they are asked who else has the files.")
    boolean onlyGiven;

    @Mixin
    TimeoutOption timeout = new TimeoutOption();

    @Mixin
    FormatOption format = new FormatOption();

    private final Console console;

    public SyncCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (Output.isStandardOutput(destination) || destination.toString().isEmpty()) {
            throw new IllegalArgumentException("DEST must be the name of a file or a folder");
        }
        Duration patience = timeout.patience();
        Sync.Settings settings = new Sync.Settings(
                fileOrFolder(name), destination, peers.addresses, delete, dryRun, !onlyGiven, patience);
        SyncReport report = new SyncReport(name, dryRun, console);
        try (Network network = new Network(key.read(console), 1)) {
            SyncResult result = await(new Sync(settings, network, console::warn), network);
            return result == null
                    ? console.fail("stopped; the same command goes on from here")
                    : report.finish(result, network.bytesReceived(), network.bytesSent(), format.isJson());
        } catch (Sync.NotFoundException e) {
            console.note(String.valueOf(e.getMessage()));
            return ExitStatus.NO;
        } catch (CallFailure e) {
            if (e.reason == CallFailure.Reason.WRONG_KEY) {
                key.requireSound();
            }
            boolean old = e.reason == CallFailure.Reason.EARLIER_WEIR;
            return console.fail(
                    "cannot sync from " + e.getMessage() + (old ? "; upgrade it, or use 'weir fetch'" : ""));
        }
    }

    /** Null if it was stopped. */
    private @Nullable SyncResult await(Sync sync, Network network) throws IOException, InterruptedException {
        CompletableFuture<SyncResult> result = new CompletableFuture<>();
        Thread thread = Network.daemons("weir-sync").newThread(() -> {
            try {
                result.complete(sync.run());
            } catch (IOException | RuntimeException | Error e) {
                result.completeExceptionally(e);
            }
        });
        try (Termination termination = Termination.watch()) {
            thread.start();
            for (thread.join(200); thread.isAlive(); thread.join(200)) {
                if (termination.isRequested()) {
                    thread.interrupt();
                    thread.join(STOP_MILLIS);
                    return null;
                }
                console.progress(sync.progress() + ", " + Text.bytes((double) network.bytesReceived()) + " received");
            }
            return Network.await(result);
        } finally {
            console.progress("");
        }
    }

    /** A name as nodes spell it, with "" for the whole folder. A slash at its end means nothing. */
    static String fileOrFolder(String given) {
        if (given.matches("\\.(/+\\.?)*+")) {
            return "";
        }
        try {
            return FetchCommand.fileName(given.replaceFirst("(?<=[^/])/+$", ""));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "'" + Text.excerpt(given) + "' is not a path within a node's folder; . names all of that", e);
        }
    }
}
