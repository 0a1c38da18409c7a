package dev.weir.internal.peer.transfer;

import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Text;
import io.netty.channel.EventLoop;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One download from many peers. A {@link VersionChoice} settles on a version, a {@link Patcher} makes what it can from
 * an older copy, and the rest comes as symbols. All its state lives on one network loop; other threads only patch and
 * decode.
 */
public final class Fetch implements Closeable {
    public static final int MAX_PEERS = 64;

    private static final long TICK = 100_000_000;
    /** How long to wait for a lost peer to return, or before a slow peer's work goes to an idle one. */
    private static final long GRACE = 2_000_000_000;

    private static final long BYTES_BETWEEN_FLUSHES = 64 << 20;

    /** Shared, as each thread keeps a segment's worth of buffers. */
    private static final Executor DECODERS =
            Tasks.idlingPool(Math.min(4, Runtime.getRuntime().availableProcessors()), "weir-decode");

    /**
     * What to fetch and how.
     *
     * @param patience how long a peer may owe an answer
     * @param content the only one that will do, or null for that of most peers
     * @param replace whether a different file at the target may be replaced
     */
    public record Settings(
            String name,
            Path target,
            List<Address> peers,
            Strategy strategy,
            Duration patience,
            @Nullable Content content,
            boolean replace,
            FileCopier.Finish finish) {}

    private final Settings settings;
    private final Network network;
    private final EventLoop loop;
    private final Consumer<String> warnings;
    private final PartialFile file;
    private final SplittableRandom random = new SplittableRandom(Platform.randomSeed());
    private final List<Peer> peers = new ArrayList<>();
    private final VersionChoice versions;
    private final Discovery discovery;
    private final Set<String> warned = new HashSet<>();
    private final Patcher patcher;
    private final ExecutorService disk = Executors.newSingleThreadExecutor(Network.daemons("weir-disk"));
    private final CompletableFuture<Outcome> result = new CompletableFuture<>();
    private @Nullable Assembly assembly;
    /** Present once the peers' version is settled. */
    private @Nullable Planner planner;

    /** The version that the older copy was last compared with. */
    private @Nullable Manifest compared;

    private boolean patching;
    private boolean triedEveryPage;
    private Outcome.Effect effect = Outcome.Effect.NONE;
    private long stored;
    private int decoding;
    private long unflushed;
    private long lastLoss = System.nanoTime() - GRACE;
    private boolean stepping;
    private volatile Outcome progress;

    /** Locks the download, and checks what is stored of it. */
    public Fetch(
            Settings settings, Network network, FleetClient client, Discovery.Finder finder, Consumer<String> warnings)
            throws IOException {
        this(settings, network, new Holders(client, settings.patience()), finder, warnings);
    }

    Fetch(Settings settings, Network network, Holders holders, Discovery.Finder finder, Consumer<String> warnings)
            throws IOException {
        patcher = new Patcher(settings.name(), settings.target(), holders);
        this.settings = settings;
        this.network = network;
        this.warnings = warnings;
        loop = network.nextLoop();
        settings.peers().stream().distinct().forEach(address -> peers.add(new Peer(this, address, random.nextLong())));
        Arguments.range("the number of peers", peers.size(), 1, MAX_PEERS);
        List<Peer> given = List.copyOf(peers);
        versions = new VersionChoice(peers, given, settings.content());
        discovery = new Discovery(finder, given);
        file = new PartialFile(settings.target());
        try {
            Optional<Manifest> manifest = file.manifest();
            assembly = manifest.isPresent() ? new Assembly(file, manifest.get(), new Events()) : null;
        } catch (IOException e) {
            file.close();
            throw e;
        }
        progress = outcome(Outcome.State.NOT_BEGUN);
    }

    /** The future fails if the disk does. */
    public CompletableFuture<Outcome> start() {
        loop.execute(() -> {
            // With a known content, pages may be all it takes, and then no connection for symbols is made.
            if (settings.content() != null && patcher.hasBasis()) {
                patch(settings.content(), null, false);
            }
            tick();
        });
        return result;
    }

    /** Any thread may ask. */
    public Outcome progress() {
        return progress;
    }

    /** Of a fetch that is complete. */
    Manifest version() {
        return Objects.requireNonNull(
                effect == Outcome.Effect.UNCHANGED || assembly == null ? compared : assembly.manifest);
    }

    String name() {
        return settings.name();
    }

    void connect(Peer peer) {
        Link.connect(network, peer.address, loop, peer);
    }

    private interface Work {
        void run() throws IOException;
    }

    /** A failure here is this machine's, and must not be blamed on the peer whose message led to it. */
    private void locally(Work work) {
        try {
            if (!result.isDone()) {
                work.run();
            }
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            result.completeExceptionally(e);
        }
    }

    private void tick() {
        locally(() -> {
            for (Address found : discovery.poll(System.nanoTime(), peers)) {
                if (peers.size() < MAX_PEERS && peers.stream().noneMatch(peer -> peer.address.equals(found))) {
                    peers.add(new Peer(this, found, random.nextLong()));
                }
            }
            if (!patching || settings.content() == null) {
                peers.forEach(peer -> peer.tick(System.nanoTime(), settings.patience()));
            }
            step();
            Outcome.State begun = planner == null ? Outcome.State.NOT_BEGUN : Outcome.State.PARTIAL;
            progress = outcome(patching ? Outcome.State.PATCHING : begun);
            Network.later(loop, TICK, this::tick);
        });
    }

    /** Does all that can be done now. */
    void step() {
        if (!stepping && !patching) {
            stepping = true;
            locally(() -> {
                if (planner == null) {
                    chooseVersion(System.nanoTime());
                }
                if (planner != null && assembly != null) {
                    advance(assembly, planner, System.nanoTime());
                }
            });
            stepping = false;
        }
    }

    private void chooseVersion(long now) throws IOException {
        Optional<Manifest> version = versions.choose(assembly == null ? null : assembly.manifest, now);
        if (version.isPresent()) {
            adopt(version.get(), now);
        } else if (!isAnyAwaited()) {
            if (versions.isOffered()) {
                result.complete(outcome(Outcome.State.VERSION_GONE));
            } else {
                giveUp(versions.hasChanged() ? Outcome.State.PARTIAL : Outcome.State.NOT_BEGUN);
            }
        }
    }

    private void adopt(Manifest version, long now) throws IOException {
        boolean toCompare = patcher.hasBasis() && !version.equals(compared);
        if (toCompare && discovery.isSearching() && versions.isEarly(now)) {
            return;
        }
        boolean isKept = assembly != null && assembly.manifest.equals(version);
        if (assembly != null && !isKept && !versions.hasChanged()) {
            warnings.accept("the file has changed since the last try; only its unchanged segments are kept");
        }
        if (toCompare) {
            patch(version.content(), version, false);
        } else if (assembly != null && isKept) {
            begin(assembly);
        } else {
            file.save(version);
            begin(install(new Assembly(file, version, new Events())));
        }
    }

    private Assembly install(Assembly parts) {
        if (assembly != null) {
            assembly.release();
        }
        assembly = parts;
        return parts;
    }

    /** Nothing else happens until the patcher has done. Without a version, it asks the holders for the content's. */
    private void patch(Content content, @Nullable Manifest known, boolean everyPage) {
        patching = true;
        planner = null;
        Patcher.Job job = patcher.job(
                content,
                peers.stream()
                        .filter(Peer::maySendPages)
                        .map(peer -> peer.address)
                        .toList());
        disk.execute(() -> locally(() -> {
            Manifest version = known == null ? job.manifest() : known;
            Work next = version == null ? () -> {} : patch(job, version, everyPage);
            Network.later(
                    loop,
                    0,
                    () -> locally(() -> {
                        patching = false;
                        compared = version;
                        next.run();
                        step();
                    }));
        }));
    }

    /** Runs off the loop, and returns what is to follow on it. */
    private Work patch(Patcher.Job job, Manifest version, boolean everyPage) throws IOException {
        if (patcher.isAlready(version)) {
            settings.finish().apply(settings.target());
            file.discard();
            return () -> {
                effect = Outcome.Effect.UNCHANGED;
                result.complete(outcome(Outcome.State.COMPLETE));
            };
        }
        if (!settings.replace()) {
            return () -> result.complete(outcome(Outcome.State.IN_THE_WAY));
        }
        file.save(version);
        job.fill(file, version, everyPage);
        Assembly parts = new Assembly(file, version, new Events());
        return () -> {
            if (install(parts).unfinished() == 0) {
                countStored(parts);
                publish();
            }
        };
    }

    private void publish() throws IOException {
        boolean replaces = Files.exists(settings.target(), LinkOption.NOFOLLOW_LINKS);
        if (replaces && !settings.replace()) {
            result.complete(outcome(Outcome.State.IN_THE_WAY));
            return;
        }
        file.publish(settings.finish());
        effect = replaces ? Outcome.Effect.REPLACED : Outcome.Effect.CREATED;
        result.complete(outcome(Outcome.State.COMPLETE));
    }

    /** The version cannot be had as symbols. It ends the fetch, unless that is because the file has changed. */
    private void giveUp(Outcome.State state) {
        Content only = settings.content();
        if (only != null
                && !triedEveryPage
                && peers.stream().anyMatch(peer -> report(peer).status() == Status.OTHER_VERSION)) {
            // The file may only have grown. Symbols are always of all that it holds, while pages can be of its start.
            triedEveryPage = true;
            patch(only, null, true);
            return;
        }
        Optional<Peer> changed = versions.followChange();
        if (changed.isPresent()) {
            warnings.accept("the file has changed on " + changed.get().address + "; taking the new version");
            planner = null;
            peers.forEach(Peer::reconsider);
        } else {
            result.complete(outcome(state));
        }
    }

    private void countStored(Assembly parts) {
        stored = versions.hasChanged() ? stored : Math.max(0, parts.progress() - patcher.inputs());
    }

    private boolean isAnyAwaited() {
        return discovery.isSearching() || peers.stream().anyMatch(Peer::isAwaited);
    }

    private void begin(Assembly parts) throws IOException {
        countStored(parts);
        peers.forEach(Peer::forgetOffers);
        long needed = (parts.manifest.inputs() - parts.progress()) * Manifest.SYMBOL_SIZE;
        if (needed > file.usableBytes() + Manifest.SYMBOL_SIZE) {
            throw new IOException("it needs " + Text.bytes((double) needed) + " more, and its disk has "
                    + Text.bytes((double) file.usableBytes()) + " free");
        }
        planner = new Planner(parts, settings.strategy(), random.split());
        parts.segments.forEach(parts::decodeIfReady);
        peers.stream().filter(peer -> !peer.isAwaited()).forEach(this::warnOf);
    }

    private void advance(Assembly parts, Planner plan, long now) throws IOException {
        if (parts.unfinished() == 0) {
            publish();
            return;
        }
        List<Peer> ready = admit(parts);
        if (ready.stream().anyMatch(peer -> peer.requests.isEmpty())) {
            ready.forEach(peer ->
                    peer.requests.stream().filter(r -> now - r.sentAt > GRACE).forEach(PendingRequest::release));
        }
        // A request to each in turn, so that the first peer does not get all of a small file.
        for (List<Peer> hungry = new ArrayList<>(ready); !hungry.isEmpty(); ) {
            Peer peer = hungry.remove(0);
            PendingRequest request = peer.hasRoom() ? plan.next(peer, ready.size(), now) : null;
            if (request != null) {
                peer.send(request);
                hungry.add(peer);
            }
        }
        if (decoding == 0 && ready.stream().allMatch(peer -> peer.requests.isEmpty())) {
            tryTheRest(parts, plan, now);
        }
    }

    /** The peers that can be asked. */
    private List<Peer> admit(Assembly parts) throws IOException {
        for (Peer peer : peers) {
            if (peer.isReady() && !peer.has(parts.manifest)) {
                peer.drop(Status.OTHER_VERSION, Peer.OTHER_VERSION);
            } else if (peer.isReady()) {
                peer.hadVersion = true;
                peer.source = peer.source < 0 ? parts.addSource(peer.address.toString()) : peer.source;
            }
        }
        return peers.stream().filter(Peer::isReady).toList();
    }

    /** Nothing is under way, and there is nothing to ask. */
    private void tryTheRest(Assembly parts, Planner plan, long now) throws IOException {
        if (parts.decodeWithoutMargin() || peers.stream().anyMatch(peer -> peer.isGrowing(now))) {
            return;
        }
        if (plan.becomeCareful()) {
            peers.forEach(Peer::forgetOffers);
        } else if (now - lastLoss < GRACE || isAnyAwaited()) {
            return;
        } else if (!parts.starveDispute()) {
            giveUp(Outcome.State.PARTIAL);
        }
        loop.execute(this::step);
    }

    /** Returns how many of the symbols were new. */
    int store(Peer peer, PendingRequest request, ByteBuffer batch, int symbols) {
        int[] added = {0};
        boolean fresh = request.ask.method() == SymbolRequest.Method.FRESH;
        locally(() ->
                added[0] = Objects.requireNonNull(assembly).add(request.segment, peer.source, batch, symbols, fresh));
        return added[0];
    }

    void ended(PendingRequest request, float containment, int heldThereNow) {
        Objects.requireNonNull(planner).ended(request, containment, heldThereNow);
        step();
    }

    void lost(Peer peer, boolean wasUseful) {
        lastLoss = wasUseful ? System.nanoTime() : lastLoss;
        if (planner != null && !result.isDone()) {
            warnOf(peer);
        }
    }

    private void warnOf(Peer peer) {
        PeerReport report = report(peer);
        if (!peer.isReady() && !peer.hasChanged() && warned.add(peer.address + report.why())) {
            warnings.accept("going on without " + peer.address + ": " + report.why());
        }
    }

    private PeerReport report(Peer peer) {
        return peer.report(patcher.pagesFrom(peer.address));
    }

    private Outcome outcome(Outcome.State state) {
        List<PeerReport> reports = peers.stream().map(this::report).toList();
        boolean equal = effect == Outcome.Effect.UNCHANGED;
        if (compared != null && (equal || state == Outcome.State.IN_THE_WAY)) {
            long all = compared.inputs();
            long had = equal ? all : 0;
            return new Outcome(
                    state,
                    effect,
                    compared.length,
                    all,
                    0,
                    had,
                    all - had,
                    equal ? compared.length : 0,
                    reports,
                    List.of());
        }
        if (assembly == null || state == Outcome.State.PATCHING) {
            return new Outcome(state, effect, 0, 0, 0, 0, 0, patcher.reusedBytes(), reports, List.of());
        }
        long inputs = assembly.manifest.inputs();
        List<String> suspects = assembly.suspects.stream()
                .mapToObj(assembly::sourceName)
                .distinct()
                .toList();
        return new Outcome(
                state,
                effect,
                assembly.manifest.length,
                inputs,
                stored,
                patcher.inputs(),
                inputs - assembly.progress(),
                patcher.reusedBytes(),
                reports,
                suspects);
    }

    private final class Events implements Assembly.Events {
        @Override
        public void decode(Segment segment, Callable<Decoding> work) {
            int held = segment.held;
            decoding++;
            DECODERS.execute(() -> {
                try {
                    Decoding outcome = work.call();
                    Network.later(loop, 0, () -> decoded(segment, outcome, held));
                } catch (Exception | OutOfMemoryError e) {
                    result.completeExceptionally(e);
                }
            });
        }

        private void decoded(Segment segment, Decoding outcome, int held) {
            decoding--;
            locally(() -> Objects.requireNonNull(assembly).decoded(segment, outcome, held));
            // The disk works meanwhile, so that little is left to wait for at the end.
            unflushed += (long) segment.inputs * Manifest.SYMBOL_SIZE;
            if (unflushed > BYTES_BETWEEN_FLUSHES && !result.isDone()) {
                unflushed = 0;
                disk.execute(() -> locally(file::flush));
            }
            step();
        }

        @Override
        public void lostSymbols() {
            peers.forEach(Peer::forgetOffers);
        }

        @Override
        public void discarded(int source, String name) {
            Optional<Peer> sender =
                    peers.stream().filter(peer -> peer.source == source).findFirst();
            sender.ifPresentOrElse(
                    peer -> peer.drop(Status.WRONG_SYMBOLS, "it sent wrong symbols"),
                    () -> warnings.accept("discarded what " + name + " sent earlier, as some of it is wrong"));
        }
    }

    /** Stops, and keeps what has come. */
    @Override
    public void close() throws IOException {
        loop.submit(() -> {
                    result.cancel(false);
                    peers.forEach(Peer::hangUp);
                    if (assembly != null) {
                        assembly.release();
                    }
                })
                .awaitUninterruptibly();
        Tasks.stop(disk);
        file.close();
    }
}
