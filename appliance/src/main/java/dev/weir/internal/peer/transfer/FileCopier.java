package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Makes local files equal to given contents, from all holders at once. Small files come many to a round trip, and the
 * others each by a {@link Fetch}. Each is checked by SHA-256, and appears whole or not at all.
 */
public final class FileCopier {
    /** How the names of the folders end that hold unfinished work, beside their targets. A stop may leave them. */
    public static final String UNFINISHED = PartialFile.SUFFIX;

    /** Gives a file its times and permissions, before it gets its name. */
    public interface Finish {
        Finish NOTHING = file -> {};

        void apply(Path file) throws IOException;
    }

    /**
     * A file to make. The target's folder must exist, and be free of links that should not be followed. A link at the
     * target itself is replaced, never followed.
     *
     * @param name its name at the holders
     */
    public record Wanted(String name, Content content, Path target, Finish finish) {}

    /** How a copy ended. */
    public enum State {
        COPIED,
        /** No holder gave that content: it has changed or gone, or they do not answer. */
        UNAVAILABLE,
        /** It could not be written here. */
        FAILED
    }

    /**
     * What came of one file.
     *
     * @param why the trouble in words, or empty
     * @param reusedBytes what was taken from the older copy, or from an earlier run
     */
    public record Result(Wanted file, State state, String why, long reusedBytes) {}

    private static final int FETCHES_AT_ONCE = 4;

    private final Network network;
    private final FleetClient client;
    private final List<Address> nodes;
    private final Duration patience;
    private final ContentIndex index;
    private final Consumer<String> warnings;
    private final Set<Address> named = new HashSet<>();

    /**
     * Prepares to copy from some holders. Files that did not come are explained by what the first one said.
     *
     * @param client one over that network, whose connections are used again
     * @param index that of the targets' folder, which learns of the files that are written
     */
    public FileCopier(
            Network network,
            FleetClient client,
            List<Address> holders,
            Duration patience,
            ContentIndex index,
            Consumer<String> warnings) {
        this.network = network;
        this.patience = patience;
        this.index = index;
        this.warnings = warnings;
        nodes = holders.stream().distinct().limit(Fetch.MAX_PEERS).toList();
        this.client = client;
    }

    /**
     * Returns when each file has had its result, which come one at a time and in any order. An interrupt stops it
     * with an {@link InterruptedIOException}, and keeps what has come.
     */
    public void copy(List<Wanted> files, Consumer<Result> results) throws IOException {
        copy(files, SmallFiles::suits, results);
    }

    /** As {@link #copy}, into a folder in which other copies may be under way. Each file has a lock of its own. */
    public void copyAmongOthers(List<Wanted> files, Consumer<Result> results) throws IOException {
        copy(files, file -> false, results);
    }

    private void copy(List<Wanted> files, Predicate<Wanted> batched, Consumer<Result> results) throws IOException {
        Holders holders = new Holders(client, patience);
        Object turn = new Object();
        Consumer<Result> inTurn = result -> {
            synchronized (turn) {
                results.accept(result);
            }
        };
        List<Wanted> small = new ArrayList<>();
        List<Wanted> large = new ArrayList<>();
        files.forEach(file -> (batched.test(file) ? small : large).add(file));
        large.addAll(new SmallFiles(holders, nodes, index, inTurn).copy(small));
        List<Callable<Boolean>> fetches = new ArrayList<>();
        for (Wanted file : large) {
            fetches.add(() -> {
                inTurn.accept(fetch(file, holders));
                return true;
            });
        }
        Tasks.runAll(fetches, FETCHES_AT_ONCE);
        holders.down().forEach((node, why) -> {
            if (named.add(node)) {
                warnings.accept("going on without " + node + ": " + why);
            }
        });
    }

    private Result fetch(Wanted file, Holders holders) throws IOException {
        List<Address> up = nodes.stream().filter(holders::isUp).toList();
        if (up.isEmpty()) {
            return new Result(
                    file,
                    State.UNAVAILABLE,
                    nodes.get(0) + ": " + holders.down().get(nodes.get(0)),
                    0);
        }
        Fetch.Settings settings = new Fetch.Settings(
                file.name(), file.target(), up, Strategy.AUTO, patience, file.content(), true, file.finish());
        try (Fetch fetch = new Fetch(settings, network, holders, Discovery.Finder.NONE, warning -> {})) {
            Outcome outcome = Network.await(fetch.start());
            for (PeerReport peer : outcome.peers()) {
                if (peer.status() == Status.WRONG_SYMBOLS) {
                    warnings.accept(peer.address() + ": it sent wrong symbols for " + Text.excerpt(file.name()));
                } else if (outcome.state() != Outcome.State.COMPLETE && peer.isDown()) {
                    holders.lost(peer.address(), peer.why());
                }
            }
            if (outcome.state() != Outcome.State.COMPLETE) {
                PeerReport first = outcome.peers().get(0);
                String why = first.why().isEmpty() ? "it has only part of the file" : first.why();
                return new Result(file, State.UNAVAILABLE, first.address() + ": " + why, 0);
            }
            index.written(file.target(), fetch.version());
            long reused = outcome.reusedBytes() + outcome.stored() * Outcome.SYMBOL_SIZE;
            return new Result(file, State.COPIED, "", Math.min(reused, outcome.bytes()));
        } catch (IOException e) {
            return failed(file, e);
        }
    }

    /** A stop is not that file's failure. */
    static Result failed(Wanted file, IOException e) throws InterruptedIOException {
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("it was stopped");
        }
        String reason = e instanceof FileSystemException known ? known.getReason() : e.getMessage();
        if (reason == null) {
            reason = e instanceof AccessDeniedException ? "permission denied" : "cannot write " + e.getMessage();
        }
        return new Result(file, State.FAILED, reason, 0);
    }
}
