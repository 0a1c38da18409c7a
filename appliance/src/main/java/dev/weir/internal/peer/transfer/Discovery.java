package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Asks the peers that a fetch was given who else has the file: each when it first answers, and then now and again. */
public final class Discovery {
    private static final long PAUSE = TimeUnit.SECONDS.toNanos(15);

    /** Has a node name the holders that are not among those known. */
    public interface Finder {
        Finder NONE = (node, known) -> CompletableFuture.completedFuture(List.of());

        CompletableFuture<List<Address>> find(Address node, List<Address> known);
    }

    private final Finder finder;
    private final List<Peer> given;
    private final Map<Peer, Long> askedAt = new HashMap<>();
    private final List<CompletableFuture<List<Address>>> searches = new ArrayList<>();

    Discovery(Finder finder, List<Peer> given) {
        this.finder = finder;
        this.given = given;
    }

    /** Begins the searches that are due, and returns what those that have ended found. */
    List<Address> poll(long now, List<Peer> all) {
        for (Peer peer : given) {
            if (peer.hasAnswered() && now - askedAt.getOrDefault(peer, now - PAUSE) >= PAUSE) {
                askedAt.put(peer, now);
                searches.add(finder.find(
                                peer.address,
                                all.stream().map(known -> known.address).toList())
                        .exceptionally(failure -> List.of()));
            }
        }
        List<Address> found = new ArrayList<>();
        for (Iterator<CompletableFuture<List<Address>>> each = searches.iterator(); each.hasNext(); ) {
            CompletableFuture<List<Address>> search = each.next();
            if (search.isDone()) {
                found.addAll(search.join());
                each.remove();
            }
        }
        return found;
    }

    boolean isSearching() {
        return !searches.isEmpty() || given.stream().anyMatch(peer -> peer.hasAnswered() && !askedAt.containsKey(peer));
    }
}
