package dev.weir.internal.peer.node;

import dev.weir.internal.log.Log;
import dev.weir.internal.peer.compare.CountService;
import dev.weir.internal.peer.directory.Directory;
import dev.weir.internal.peer.directory.LocalItems;
import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.peer.fleet.Switchboard;
import dev.weir.internal.peer.pruning.MemberFilters;
import dev.weir.internal.peer.query.OverviewService;
import dev.weir.internal.peer.query.ProbeStore;
import dev.weir.internal.peer.query.QueryService;
import dev.weir.internal.peer.sync.ListingService;
import dev.weir.internal.peer.transfer.ContentIndex;
import dev.weir.internal.peer.transfer.FileService;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.peer.transfer.OfferedFiles;
import dev.weir.internal.peer.transfer.Uploads;
import dev.weir.internal.service.NodeStatus;
import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A running node: it listens, and gives each call to the service for its operation. */
public final class Node implements AutoCloseable {
    private final Deque<AutoCloseable> parts;
    private final Router router = new Router();
    private final Folder folder;
    private final ContentIndex hashes;
    private final OfferedFiles shelf;
    private final Uploads uploads;
    private final @Nullable DataFolder data;
    private final SlowWork work;
    private final FleetClient client;
    private final Address listening;
    private final Address self;
    private final Directory directory;
    private final MemberFilters filters;

    private Node(
            NodeSettings settings,
            @Nullable DataFolder locked,
            FleetKey key,
            Consumer<String> warnings,
            Deque<AutoCloseable> parts)
            throws IOException {
        this.parts = parts;
        Path store = settings.data();
        data = locked != null ? locked : store == null ? null : DataFolder.open(store);
        folder = locked != null
                ? Folder.withStore(settings.folder(), locked)
                : new Folder(Objects.requireNonNull(settings.folder()));
        Members members = settings.readMembers();
        hashes = own(ContentIndex.of(folder.root(), warnings));
        shelf = OfferedFiles.of(folder, hashes);
        uploads = new Uploads(shelf, settings.rate(), warnings);
        LocalItems stock = own(new LocalItems(folder, data, settings.recent()));
        ScheduledExecutorService thread = Directory.newThread();
        parts.push(() -> Network.stop(thread));
        Network network = own(new Network(key, Math.max(2, Runtime.getRuntime().availableProcessors())));
        client = own(new FleetClient(network));
        work = new SlowWork();
        listening = Link.listen(
                network,
                settings.listen(),
                () -> new Switchboard(() -> new Conversation(thread, router), uploads::listener));
        self = settings.name(members, listening.port());
        if (settings.members() != null && !members.present().contains(self)) {
            warnings.accept(self + " is not in " + settings.members()
                    + ", so it is no item's home, and other members do not ask it; add it, or give --advertise");
        }
        Directory.Settings locating = new Directory.Settings(
                self, settings.members(), settings.neighbours(), settings.filterBits(), settings.depth());
        directory = new Directory(locating, stock, network, thread, warnings);
        ProbeStore probe = data == null ? null : own(new ProbeStore(data));
        filters = new MemberFilters(data, probe == null ? null : probe.newest(), client, directory::members);
        addServices(probe);
        // The work stops before the services that it uses are closed.
        parts.push(work);
        directory.start(members);
        router.open();
    }

    /** Each is called on the directory's thread, and so passes anything slow to {@link #work}. */
    private void addServices(@Nullable ProbeStore store) throws IOException {
        route(0, 8, directory);
        route(MemberFilters.POLL, MemberFilters.WHO_LACKS, filters);
        route(16, 23, new QueryService(store, work));
        route(24, 31, new OverviewService(store, work));
        route(32, 47, new ListingService(folder, hashes, work));
        route(48, 63, new FileService(uploads, work));
        route(64, 79, new CountService(data, work));
    }

    public static Node start(NodeSettings settings, FleetKey key, Consumer<String> warnings) throws IOException {
        return start(settings, null, key, warnings);
    }

    /**
     * With the store of a service in this process, the node also offers its windows. Nothing may then open that folder
     * again or ask whether it is in use, as that would free the service's lock.
     */
    public static Node start(
            NodeSettings settings, @Nullable DataFolder locked, FleetKey key, Consumer<String> warnings)
            throws IOException {
        Deque<AutoCloseable> parts = new ArrayDeque<>();
        try {
            return new Node(settings, locked, key, warnings, parts);
        } catch (IOException | RuntimeException e) {
            closeAll(parts);
            throw e;
        }
    }

    /** A service that can be closed is closed with the node. */
    private void route(int firstOperation, int lastOperation, Conversation.Service service) {
        router.add(firstOperation, lastOperation, service);
        if (service instanceof AutoCloseable part) {
            parts.push(part);
        }
    }

    private <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    /** The socket's address, with its real port. */
    public Address listening() {
        return listening;
    }

    /** The node's name among the members. */
    public Address self() {
        return self;
    }

    /** As of now, and always with this node. */
    public List<Address> members() {
        return directory.members();
    }

    /** For calling any member, this node too. */
    public FleetClient client() {
        return client;
    }

    public NodeStatus status() {
        return new NodeStatus(
                self.toString(),
                members().stream().map(Address::toString).toList(),
                directory.silentMembers().stream().map(Address::toString).toList(),
                filters.followed(),
                calls(0, Router.OPERATIONS - 1),
                client.bytesSent(),
                client.bytesReceived());
    }

    /** How many calls have come with an operation in a range, both ends included. */
    public long calls(int firstOperation, int lastOperation) {
        return router.calls(firstOperation, lastOperation);
    }

    @Override
    public void close() {
        closeAll(parts);
    }

    private static void closeAll(Deque<AutoCloseable> parts) {
        while (!parts.isEmpty()) {
            try {
                parts.pop().close();
            } catch (Exception e) {
                Log.trace(e);
            }
        }
    }
}
