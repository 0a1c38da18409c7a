package dev.weir.internal.peer.directory;

import dev.weir.internal.log.Log;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.Dialler;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.locate.FilterSettings;
import dev.weir.ring.Ring;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/** A node's part in finding things. All its state lives on one thread, which {@link #newThread} makes. */
public final class Directory implements Conversation.Service, NodeCalls, AutoCloseable {
    private static final int TICK_MILLIS = 100;
    private static final int HASHES = 4;

    /** With no neighbours given, the nearest members are taken. */
    public record Settings(Address self, @Nullable Path members, List<Address> neighbours, int filterBits, int depth) {}

    private final Settings settings;
    private final Address self;
    private final ScheduledExecutorService thread;
    private final LocalItems stock;
    private final Consumer<String> warnings;
    private final Dialler dialler;
    private final Overlay overlay;
    private final RoundTrips nearness;
    private final Publisher publisher;
    private final ExecutorService watches = Executors.newCachedThreadPool(Network.daemons("weir-watch"));
    private final HomeRegistrations pointers = new HomeRegistrations();
    /** Those of files, and those of addresses. */
    private final List<LongHashSet> keys = new ArrayList<>(List.of(new LongHashSet(), new LongHashSet()));

    private Ring ring = Members.NONE.ring();
    private volatile List<Address> members = List.of();
    private long ticks;

    public Directory(
            Settings settings,
            LocalItems stock,
            Network network,
            ScheduledExecutorService thread,
            Consumer<String> warnings) {
        this.settings = settings;
        this.stock = stock;
        this.thread = thread;
        this.warnings = warnings;
        self = settings.self();
        dialler = new Dialler(network, thread);
        FilterSettings filters =
                new FilterSettings(settings.filterBits(), HASHES, settings.depth(), FilterSettings.Updates.BEST_ROUTE);
        overlay = new Overlay(self, filters, dialler, this, warnings);
        nearness = new RoundTrips(self, this);
        publisher = new Publisher(self, this);
    }

    public static ScheduledExecutorService newThread() {
        return Executors.newSingleThreadScheduledExecutor(Network.daemons("weir-directory"));
    }

    /** Call it before anything is asked of this. */
    @SuppressWarnings("FutureReturnValueIgnored") // A tick reports its own failure.
    public void start(Members first) {
        members = first.present();
        setRing(first.ring());
        Path file = settings.members();
        if (file != null) {
            ChangeWatcher.start(
                    watches,
                    () -> Members.read(file),
                    changed -> {
                        members = changed.present();
                        Ring next = changed.ring();
                        thread.execute(() -> setRing(next));
                    },
                    warnings);
        }
        ChangeWatcher.start(watches, stock::fileKeys, files -> thread.execute(() -> setKeys(0, files)), warnings);
        ChangeWatcher.start(
                watches, stock::addressKeys, addresses -> thread.execute(() -> setKeys(1, addresses)), warnings);
        thread.scheduleWithFixedDelay(this::tick, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** The fleet as of now, always with this node. Any thread may ask. */
    public List<Address> members() {
        return Stream.concat(members.stream(), Stream.of(self)).distinct().toList();
    }

    /** The members that missed their latest ping. Any thread may ask. */
    public List<Address> silentMembers() {
        return nearness.silent();
    }

    @Override
    public void close() {
        Network.stop(watches);
    }

    private void setRing(Ring next) {
        ring = next;
        nearness.setMembers(ring);
        publisher.update(ring, keys);
    }

    private void setKeys(int list, LongHashSet next) {
        keys.set(list, next).forEachLong(key -> {
            if (!next.contains(key)) {
                overlay.filters.withdraw(key);
            }
        });
        next.forEachLong(overlay.filters::publish);
        publisher.update(ring, keys);
    }

    private void tick() {
        try {
            if (ticks++ % (1000 / TICK_MILLIS) == 0) {
                pointers.expire(System.nanoTime(), nearness.silent());
                nearness.measure();
                overlay.maintain(
                        settings.neighbours().isEmpty() ? nearness.nearest() : Set.copyOf(settings.neighbours()));
            }
            overlay.flush();
            publisher.tick(System.nanoTime());
        } catch (RejectedExecutionException shutDown) {
            thread.shutdown();
        } catch (RuntimeException e) {
            Log.trace(e);
            warnings.accept(Log.internalError(e));
        }
    }

    @Override
    public <T> CompletableFuture<T> call(Address node, Operation operation, Body arguments, Body.Reader<T> reader) {
        if (!node.equals(self)) {
            return dialler.call(node, operation.code(), arguments, reader, operation.patience());
        }
        Body.Reader<CompletableFuture<Body>> own = in -> answer(operation, in);
        return CompletableFuture.completedFuture(arguments.toBytes())
                .thenComposeAsync(own::fromBytes, thread)
                .thenApply(result -> reader.fromBytes(result.toBytes()));
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int code, DataInputStream in) throws IOException {
        if (code >= Operation.ALL.size()) {
            return Conversation.Service.NONE.answer(from, code, in);
        }
        Operation operation = Operation.ALL.get(code);
        if (operation == Operation.NEIGHBOUR) {
            return CompletableFuture.completedFuture(overlay.accept(from, Address.parse(in.readUTF())));
        }
        if (operation == Operation.UPDATE) {
            overlay.receive(from, in.readAllBytes());
        }
        return answer(operation, in);
    }

    private CompletableFuture<Body> answer(Operation operation, DataInput in) throws IOException {
        return switch (operation) {
            case PING, NEIGHBOUR, UPDATE -> CompletableFuture.completedFuture(Body.EMPTY);
            case HOLDS -> yesOrNo(stock.holds(Item.read(in)));
            case PUBLISH -> yesOrNo(pointers.apply(HomeRegistrations.Change.read(in), System.nanoTime()));
            case POINTERS -> {
                List<Address> publishers = pointers.publishersOf(in.readLong());
                yield CompletableFuture.completedFuture(out -> Address.writeAll(publishers, out));
            }
            case QUERY -> query(Item.read(in), Address.readAll(in)).thenApply(Body.class::cast);
            case LOCATE -> locate(Item.read(in), in.readBoolean()).thenApply(Body.class::cast);
            case MEMBERS -> {
                Body.requireVersion(in, 1);
                yield CompletableFuture.completedFuture(out -> {
                    out.writeUTF(self.toString());
                    Address.writeAll(members(), out);
                });
            }
        };
    }

    private static CompletableFuture<Body> yesOrNo(boolean yes) {
        return CompletableFuture.completedFuture(out -> out.writeBoolean(yes));
    }

    private CompletableFuture<Located> locate(Item item, boolean all) {
        return query(item, List.of())
                .thenCompose(near -> all || near.holders().isEmpty()
                        ? new HomeSearch(self, this, nearness, item, all, near).run(ring)
                        : CompletableFuture.completedFuture(near));
    }

    /** One step of the paper's query. Only the node that holds the item ever says so. */
    private CompletableFuture<Located> query(Item item, List<Address> visited) {
        boolean here = stock.holds(item);
        Located end = new Located(here ? List.of(self) : List.of(), visited.size(), false, List.of(), true, List.of());
        OptionalLong next = overlay.filters.nextHop(
                item.key(), visited.stream().map(Overlay::id).collect(Collectors.toSet()));
        if (here || next.isEmpty()) {
            return CompletableFuture.completedFuture(end);
        }
        Body arguments = out -> {
            item.write(out);
            Address.writeAll(Stream.concat(visited.stream(), Stream.of(self)).toList(), out);
        };
        return overlay.conversation(next.getAsLong())
                .call(Operation.QUERY.code(), arguments, Located::read, Operation.QUERY.patience())
                .exceptionally(failure -> end);
    }
}
