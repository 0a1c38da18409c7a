package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.ring.Ring;
import java.io.DataInput;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Asks an item's two home nodes who published it, and those whether they hold it. */
final class HomeSearch {
    private static final int ASKED_AT_ONCE = 32;

    private final Address self;
    private final NodeCalls calls;
    private final RoundTrips nearness;
    private final Item item;
    private final boolean all;
    private final Located byFilter;
    private final CompletableFuture<Located> result = new CompletableFuture<>();
    private final Set<Address> asked = new HashSet<>();
    private final List<Address> holders;
    private final List<Address> silent = new ArrayList<>();
    private final List<Address> downHolders = new ArrayList<>();
    private int hops;
    private int homesHeard;

    /** It goes on from the filters' answer. */
    HomeSearch(Address self, NodeCalls calls, RoundTrips nearness, Item item, boolean all, Located byFilter) {
        this.self = self;
        this.calls = calls;
        this.nearness = nearness;
        this.item = item;
        this.all = all;
        this.byFilter = byFilter;
        holders = new ArrayList<>(byFilter.holders());
        asked.addAll(holders);
        hops = byFilter.hops();
    }

    CompletableFuture<Located> run(Ring ring) {
        Iterator<String> homes = ring.replicas(item.key(), Publisher.REACH).iterator();
        int needed = Math.min(Publisher.COPIES, ring.members().size());
        CompletableFuture<?>[] searches =
                Stream.generate(() -> askNext(homes)).limit(needed).toArray(CompletableFuture<?>[]::new);
        NodeCalls.then(
                CompletableFuture.allOf(searches).thenCompose(done -> askSilentMembers()),
                (done, failure) -> finish(homesHeard == needed));
        return result;
    }

    /** No home may know what a member holds that has been down for long, or has only just come back. */
    private CompletableFuture<Void> askSilentMembers() {
        return CompletableFuture.allOf(nearness.silent().stream()
                .filter(node -> holders.isEmpty() && !silent.contains(node) && asked.add(node))
                .limit(ASKED_AT_ONCE)
                .map(node -> calls.call(node, Operation.HOLDS, item::write, DataInput::readBoolean)
                        .handle((holds, failure) -> failure != null ? silent.add(node) : holds && found(self, node)))
                .toArray(CompletableFuture<?>[]::new));
    }

    private boolean isDown(Address publisher) {
        downHolders.add(publisher);
        return silent.add(publisher);
    }

    private void finish(boolean reachedHomes) {
        boolean viaHome = byFilter.holders().isEmpty();
        List<Address> unheard = silent.stream().distinct().toList();
        result.complete(
                new Located(List.copyOf(holders), hops, viaHome, unheard, reachedHomes, List.copyOf(downHolders)));
    }

    /** Goes down the replica list until a member answers, as publishers do. */
    private CompletableFuture<Boolean> askNext(Iterator<String> homes) {
        if (!homes.hasNext()) {
            return CompletableFuture.completedFuture(false);
        }
        Address home = Address.parse(homes.next());
        return calls.call(home, Operation.POINTERS, out -> out.writeLong(item.key()), Address::readAll)
                .thenApply(Optional::of)
                .exceptionally(failure -> Optional.empty())
                .thenCompose(publishers -> {
                    if (publishers.isEmpty()) {
                        silent.add(home);
                        return askNext(homes);
                    }
                    homesHeard++;
                    return confirm(
                            home,
                            publishers.get().stream()
                                    .sorted(Comparator.comparingDouble(nearness::secondsTo))
                                    .toList());
                });
    }

    /** Of those that are asked together, the first to say yes is the nearest. */
    private CompletableFuture<Boolean> confirm(Address home, List<Address> publishers) {
        if (publishers.isEmpty() || result.isDone()) {
            return CompletableFuture.completedFuture(true);
        }
        int count = Math.min(ASKED_AT_ONCE, publishers.size());
        CompletableFuture<?>[] answers = publishers.subList(0, count).stream()
                .filter(asked::add)
                .map(node -> calls.call(node, Operation.HOLDS, item::write, DataInput::readBoolean)
                        .handle((holds, failure) -> failure != null ? isDown(node) : holds && found(home, node)))
                .toArray(CompletableFuture<?>[]::new);
        return CompletableFuture.allOf(answers)
                .thenCompose(done -> confirm(home, publishers.subList(count, publishers.size())));
    }

    private boolean found(Address home, Address holder) {
        if (holders.isEmpty()) {
            hops += (home.equals(self) ? 0 : 1) + (holder.equals(home) ? 0 : 1);
        }
        holders.add(holder);
        if (!all) {
            finish(true);
        }
        return true;
    }
}
