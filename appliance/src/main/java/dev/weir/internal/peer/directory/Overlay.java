package dev.weir.internal.peer.directory;

import dev.weir.FormatException;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.Dialler;
import dev.weir.internal.peer.fleet.LinkEnding;
import dev.weir.locate.AttenuatedFilters;
import dev.weir.locate.FilterSettings;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * This node's links to its neighbours, with their filters. A link is one conversation, which either end may open and
 * both use. If both open one, that of the lower name stays.
 */
final class Overlay {
    private static final int MAX_LINKS = 64;

    final AttenuatedFilters filters;
    private final Address self;
    private final Dialler dialler;
    private final Conversation.Service service;
    private final Consumer<String> warnings;
    private final Map<Long, Neighbour> neighbours = new HashMap<>();
    /** The conversations that this node opened, by the address that it was given. */
    private final Map<Address, Conversation> dialled = new HashMap<>();
    /** What those addresses call themselves. */
    private final Map<Address, Address> names = new HashMap<>();

    private final Set<Address> warnedOf = new HashSet<>();

    private static final class Neighbour {
        final Address name;
        final Conversation conversation;
        final boolean preferred;
        double seconds = 1;
        boolean pinging;

        Neighbour(Address name, Conversation conversation, boolean preferred) {
            this.name = name;
            this.conversation = conversation;
            this.preferred = preferred;
        }
    }

    Overlay(
            Address self,
            FilterSettings settings,
            Dialler dialler,
            Conversation.Service service,
            Consumer<String> warnings) {
        this.self = self;
        this.dialler = dialler;
        this.service = service;
        this.warnings = warnings;
        filters = new AttenuatedFilters(id(self), settings);
    }

    static long id(Address node) {
        return FixedHashes.hash(node.toString(), 0);
    }

    Conversation conversation(long neighbour) {
        return Objects.requireNonNull(neighbours.get(neighbour)).conversation;
    }

    /** Opens and closes this node's own links, and checks on all. Call it once a second. */
    void maintain(Set<Address> wanted) {
        dialled.forEach((address, conversation) -> {
            if (!wanted.contains(address)) {
                conversation.end();
            }
        });
        dialled.values().removeIf(Conversation::isOver);
        dropEnded();
        for (Address address : wanted) {
            Address name = names.getOrDefault(address, address);
            if (!name.equals(self) && !dialled.containsKey(address) && !neighbours.containsKey(id(name))) {
                dial(address);
            }
        }
        neighbours.values().stream()
                .filter(neighbour -> !neighbour.pinging)
                .toList()
                .forEach(this::ping);
    }

    private void dropEnded() {
        for (Neighbour neighbour : List.copyOf(neighbours.values())) {
            if (neighbour.conversation.isOver()) {
                neighbours.remove(id(neighbour.name));
                filters.linkDown(id(neighbour.name));
            }
        }
    }

    private void dial(Address address) {
        Conversation conversation = dialler.open(address, service);
        dialled.put(address, conversation);
        CompletableFuture<Boolean> linked = conversation.call(
                Operation.NEIGHBOUR.code(),
                out -> out.writeUTF(self.toString()),
                in -> {
                    Address name = Address.parse(in.readUTF());
                    names.put(address, name);
                    return in.readBoolean() && admit(name, conversation, self);
                },
                Operation.NEIGHBOUR.patience());
        NodeCalls.then(linked, (admitted, failure) -> {
            if (!Boolean.TRUE.equals(admitted)) {
                conversation.end();
            }
            if (failure != null
                    && failure.getCause() instanceof Conversation.EndedException e
                    && e.ending.cause() == LinkEnding.Cause.WRONG_KEY) {
                warn(address, e.ending.why());
            }
        });
    }

    /** The other end has asked for a link. */
    Body accept(Conversation conversation, Address name) {
        boolean admitted = admit(name, conversation, name);
        return out -> {
            out.writeUTF(self.toString());
            out.writeBoolean(admitted);
        };
    }

    private boolean admit(Address name, Conversation conversation, Address opener) {
        dropEnded();
        boolean preferred = opener.equals(self) == (self.toString().compareTo(name.toString()) < 0);
        Neighbour old = neighbours.get(id(name));
        if (name.equals(self) || (old == null ? neighbours.size() >= MAX_LINKS : old.preferred && !preferred)) {
            return false;
        }
        if (old != null) {
            old.conversation.end();
        }
        Neighbour neighbour = new Neighbour(name, conversation, preferred);
        neighbours.put(id(name), neighbour);
        filters.linkUp(id(name), neighbour.seconds);
        return true;
    }

    private void ping(Neighbour neighbour) {
        long start = System.nanoTime();
        neighbour.pinging = true;
        NodeCalls.then(
                neighbour.conversation.call(Operation.PING.code(), Body.EMPTY, in -> true, Operation.UPDATE.patience()),
                (answered, failure) -> {
                    neighbour.pinging = false;
                    if (answered == null) {
                        neighbour.conversation.end();
                    } else if (neighbour.equals(neighbours.get(id(neighbour.name)))) {
                        neighbour.seconds = RoundTrips.smoothed(neighbour.seconds, (System.nanoTime() - start) / 1e9);
                        filters.setLatency(id(neighbour.name), neighbour.seconds);
                    }
                });
    }

    void receive(Conversation from, byte[] update) {
        for (Neighbour neighbour : neighbours.values()) {
            try {
                if (neighbour.conversation.equals(from)) {
                    filters.receive(id(neighbour.name), update);
                }
            } catch (FormatException e) {
                warn(neighbour.name, "its update " + e.getMessage());
                from.end();
            }
        }
    }

    private void warn(Address node, String why) {
        if (warnedOf.add(node)) {
            warnings.accept("no link to " + node + ": " + why);
        }
    }

    void flush() {
        dropEnded();
        filters.flush((neighbour, update) -> {
            Conversation link = conversation(neighbour);
            NodeCalls.then(
                    link.call(
                            Operation.UPDATE.code(), out -> out.write(update), in -> true, Operation.UPDATE.patience()),
                    (taken, failure) -> {
                        if (taken == null) {
                            link.end();
                        }
                    });
        });
    }
}
