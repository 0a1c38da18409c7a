package dev.weir.internal.peer.sync;

import dev.weir.FormatException;
import dev.weir.internal.peer.directory.Locator;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.transfer.ContentIndex;
import dev.weir.internal.peer.transfer.FileCopier;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a file or folder a copy of the first peer's. A round lists both sides and carries out the difference. If the
 * source changed under it, another round follows.
 */
public final class Sync {
    private static final int MAX_ROUNDS = 4;
    /** For less than this, looking for more holders and greeting them costs more than they save. */
    private static final long WORTH_MORE_HOLDERS = 4 << 20;

    private static final int FILES_LOCATED = 8;
    private static final int MAX_HOLDERS = 64;

    /**
     * What to copy, and how.
     *
     * @param name a path in the peers' folders, or "" for all
     * @param locate whether to ask the fleet for more holders
     */
    public record Settings(
            String name,
            Path destination,
            List<Address> peers,
            boolean delete,
            boolean dryRun,
            boolean locate,
            Duration patience) {}

    /** The first peer has nothing of that name. */
    public static final class NotFoundException extends IOException {
        NotFoundException(Settings settings, Throwable cause) {
            super(settings.name() + ": not found on " + settings.peers().get(0), cause);
        }
    }

    private final Settings settings;
    private final Network network;
    private final Consumer<String> warnings;
    private final List<Change> changes = new ArrayList<>();
    private volatile @Nullable SyncRound running;

    public Sync(Settings settings, Network network, Consumer<String> warnings) {
        this.settings = settings;
        this.network = network;
        this.warnings = warnings;
    }

    /** One line on how far it is. Any thread may ask. */
    public String progress() {
        SyncRound round = running;
        return round == null ? "comparing the files" : round.progress();
    }

    /** An interrupt stops it, and keeps what has come. */
    public SyncResult run() throws IOException {
        try (FleetClient client = new FleetClient(network)) {
            Reconciler first = reconciler(client);
            Destination destination = Destination.of(settings.destination(), settings.name(), open(first));
            try (ContentIndex index = ContentIndex.of(destination.folder(), warnings)) {
                if (settings.dryRun()) {
                    SyncPlan plan = plan(client, first, destination.scan(index));
                    changes.addAll(plan.changes());
                    return result(destination, plan, Map.of(), plan.deletionsWithheld);
                } else if (!destination.isFolder) {
                    return rounds(client, first, destination, index, null);
                }
                if (!Files.isDirectory(destination.top)) {
                    Files.createDirectories(destination.top);
                    changes.add(new Change(Change.Action.ADD, "", true, 0));
                }
                try (SyncLock lock = SyncLock.take(destination.top)) {
                    return rounds(client, first, destination, index, lock);
                }
            }
        }
    }

    private Reconciler reconciler(FleetClient client) {
        return Reconciler.of(client, settings.peers().get(0), settings.patience());
    }

    private boolean open(Reconciler reconciler) throws IOException {
        try {
            return reconciler.open(settings.name(), true);
        } catch (NoSuchFileException e) {
            throw new NotFoundException(settings, e);
        }
    }

    private SyncResult rounds(
            FleetClient client, Reconciler first, Destination destination, ContentIndex index, @Nullable SyncLock lock)
            throws IOException {
        Reconciler reconciler = first;
        for (int number = 1; ; number++) {
            SyncPlan plan = plan(client, reconciler, destination.scan(index));
            if (plan.source.entries().get(0).isFolder() != destination.isFolder) {
                throw new IOException(settings.peers().get(0) + ": it cannot read the folder, or that is now a file");
            }
            SyncRound round = new SyncRound(plan, destination, settings.name(), changes);
            round.prepare();
            if (!plan.copies().isEmpty()) {
                running = round;
                round.copy(
                        new FileCopier(network, client, holders(client, plan), settings.patience(), index, warnings));
                running = null;
            }
            if (!round.sourceMayHaveChanged() || number == MAX_ROUNDS) {
                // What a deleted file was replaced by may be among those that did not come.
                boolean allCame = round.failures().isEmpty();
                if (allCame) {
                    round.delete();
                }
                if (allCame && lock != null) {
                    round.removeUnfinished(lock.resumed || number > 1);
                    lock.finished();
                }
                boolean withheld = plan.deletionsWithheld || (!allCame && !plan.deletions.isEmpty());
                return result(destination, plan, round.failures(), withheld);
            }
            reconciler = reconciler(client);
            open(reconciler);
        }
    }

    private SyncPlan plan(FleetClient client, Reconciler opened, Listing local) throws IOException {
        Reconciler reconciler = opened;
        for (int tries = 1; ; tries++) {
            try {
                return new SyncPlan(reconciler.learn(local), local, settings.delete());
            } catch (FormatException | EOFException | IllegalArgumentException e) {
                String why = e.getMessage() == null ? "it sent a bad answer" : e.getMessage();
                throw new IOException(settings.peers().get(0) + ": " + why, e);
            } catch (CallFailure e) {
                // The node may have restarted, or made room for others, while the files here were hashed.
                if (!e.why.equals(ListingService.FORGOTTEN) || tries == MAX_ROUNDS) {
                    throw e;
                }
                reconciler = reconciler(client);
                open(reconciler);
            }
        }
    }

    /** The peers given, and the holders of the largest files. */
    private List<Address> holders(FleetClient client, SyncPlan plan) throws IOException {
        Set<Address> holders = new LinkedHashSet<>(settings.peers());
        List<Entry> copies = plan.copies();
        if (settings.locate()
                && copies.stream().mapToLong(file -> file.content().length()).sum() >= WORTH_MORE_HOLDERS) {
            Locator locator = new Locator(client);
            List<CompletableFuture<List<Address>>> answers = copies.stream()
                    .sorted(Comparator.comparingLong(file -> -file.content().length()))
                    .limit(FILES_LOCATED)
                    .map(file -> locator.morePeers(
                                    settings.peers().get(0), Entry.join(settings.name(), file.name()), settings.peers())
                            .exceptionally(failure -> List.of())
                            .completeOnTimeout(List.of(), 2, TimeUnit.SECONDS))
                    .toList();
            for (CompletableFuture<List<Address>> answer : answers) {
                holders.addAll(Network.await(answer));
            }
        }
        return holders.stream().limit(MAX_HOLDERS).toList();
    }

    private SyncResult result(
            Destination destination, SyncPlan plan, Map<String, IOException> failures, boolean deletionsWithheld) {
        Map<String, IOException> problems = new TreeMap<>(failures);
        plan.problems.forEach((name, why) -> problems.put(name, new IOException(why)));
        List<Entry> files = plan.source.entries().stream().filter(Entry::isFile).toList();
        return new SyncResult(
                destination.top,
                files.size(),
                files.stream().mapToLong(file -> file.content().length()).sum(),
                List.copyOf(changes),
                plan.extra,
                plan.skipped,
                problems,
                deletionsWithheld);
    }
}
