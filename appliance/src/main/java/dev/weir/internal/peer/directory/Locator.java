package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.transfer.NameForms;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** A client's way to ask a fleet. Any thread may use it. */
public final class Locator {
    private final FleetClient client;

    /** It uses the client's connections. */
    public Locator(FleetClient client) {
        this.client = client;
    }

    /** Tries each Unicode form of the name, as an earlier release publishes only the one that is on its disk. */
    public CompletableFuture<Located> locate(Address node, Item item, boolean all) {
        CompletableFuture<Located> found = ask(node, item, all);
        for (String form : NameForms.of(item.name()).stream().skip(1).toList()) {
            found = found.thenCompose(before -> all || before.holders().isEmpty()
                    ? ask(node, new Item(item.type(), form), all).thenApply(before::and)
                    : CompletableFuture.completedFuture(before));
        }
        return found;
    }

    private CompletableFuture<Located> ask(Address node, Item item, boolean all) {
        return client.dial(dialler -> Located.ask(dialler, node, item, all));
    }

    /**
     * The nodes that hold a file, and then those that hold part of it, without any that are known by another name. If
     * there are none, those that may hold it and did not answer.
     */
    public CompletableFuture<List<Address>> morePeers(Address node, String name, List<Address> known) {
        return locate(node, new Item(Item.Type.FILE, name), true)
                .thenCombine(locate(node, new Item(Item.Type.PART, name), true), (whole, parts) -> {
                    Set<InetSocketAddress> seen =
                            new HashSet<>(known.stream().map(Address::resolve).toList());
                    Located both = whole.and(parts);
                    List<Address> unheard = both.downHolders().isEmpty() ? both.silent() : both.downHolders();
                    return (both.holders().isEmpty() ? unheard : both.holders())
                            .stream()
                                    .filter(holder -> seen.add(holder.resolve()))
                                    .toList();
                });
    }
}
