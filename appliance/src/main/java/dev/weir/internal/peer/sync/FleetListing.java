package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * The files that the members of a fleet hold under a name. Nothing is hashed for it.
 *
 * @param files in the order of their names; a name has a row for each size that it has
 * @param silent the members that gave no listing
 * @param unreadable what a member could not read, as its address and the name
 */
public record FleetListing(
        List<File> files, List<Address> answered, List<CallFailure> silent, List<String> unreadable) {
    private static final int AT_ONCE = 16;
    private static final Duration PATIENCE = Duration.ofSeconds(15);

    /** A file, by its whole name. */
    public record File(String name, long bytes, List<Address> holders) {}

    /** Asks all the members that the first peer to answer knows; if it knows none, the peers. "" names all. */
    public static FleetListing of(FleetClient client, List<Address> peers, String name) throws IOException {
        FleetClient.Roster roster = client.members(peers);
        List<Address> members = new ArrayList<>(roster.members());
        if (members.size() == 1) {
            peers.stream().filter(peer -> !members.contains(peer)).forEach(members::add);
        }
        FleetListing result =
                new FleetListing(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        Map<String, Map<Long, List<Address>>> holders = new TreeMap<>();
        ExecutorService threads = Executors.newFixedThreadPool(AT_ONCE, Network.daemons("weir-list"));
        try {
            Deque<CompletableFuture<List<Entry>>> answers = new ArrayDeque<>();
            for (Address member : members) {
                // A member's name may not be reachable from here, but the address that has just answered is.
                Address address = member.equals(roster.name()) ? roster.peer() : member;
                answers.add(CompletableFuture.supplyAsync(() -> ask(client, address, name), threads));
            }
            for (Address member : members) {
                try {
                    for (Entry entry : Network.await(answers.remove())) {
                        String whole = Entry.join(name, entry.name());
                        if (entry.isFile()) {
                            holders.computeIfAbsent(whole, absent -> new TreeMap<>())
                                    .computeIfAbsent(entry.content().length(), absent -> new ArrayList<>())
                                    .add(member);
                        } else if (entry.type() == Entry.Type.UNREADABLE) {
                            result.unreadable.add(member + ": " + (whole.isEmpty() ? "." : whole));
                        }
                    }
                    result.answered.add(member);
                } catch (CallFailure e) {
                    result.silent.add(e);
                }
            }
        } finally {
            threads.shutdownNow();
        }
        holders.forEach((file, sizes) -> sizes.forEach((size, nodes) -> result.files.add(new File(file, size, nodes))));
        return result;
    }

    private static List<Entry> ask(FleetClient client, Address node, String name) {
        try {
            Reconciler reconciler = Reconciler.of(client, node, PATIENCE);
            reconciler.open(name, false);
            return reconciler.learn(Listing.EMPTY).entries();
        } catch (NoSuchFileException e) {
            return List.of();
        } catch (IOException | IllegalArgumentException e) {
            throw new CompletionException(CallFailure.of(node, e));
        }
    }
}
