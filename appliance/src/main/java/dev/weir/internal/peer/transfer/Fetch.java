package dev.weir.internal.peer.transfer;

import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Text;
import io.netty.channel.EventLoop;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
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
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One download from many peers. All its state lives on one network loop; workers only decode. */
public final class Fetch implements Closeable {
    public static final int MAX_PEERS = 64;

    private static final long TICK = 100_000_000;
    /** How long to wait for more votes, for a lost peer to return, or before a slow peer's work goes to an idle one. */
    private static final long GRACE = 2_000_000_000;

    private static final long BYTES_BETWEEN_FLUSHES = 64 << 20;

    /** What to fetch and how. The patience is how long a peer may owe an answer. */
    public record Settings(String name, Path target, List<Address> peers, Strategy strategy, Duration patience) {}

    private final Settings settings;
    private final Network network;
    private final EventLoop loop;
    private final Consumer<String> warnings;
    private final PartialFile file;
    private final SplittableRandom random = new SplittableRandom(Platform.randomSeed());
    private final List<Peer> peers = new ArrayList<>();
    private final List<Peer> given;
    private final Discovery discovery;
    private final Set<String> warned = new HashSet<>();
    private final ExecutorService workers = Executors.newFixedThreadPool(
            Math.min(4, Runtime.getRuntime().availableProcessors()), Network.daemons("weir-decode"));
    private final ExecutorService flusher = Executors.newSingleThreadExecutor(Network.daemons("weir-flush"));
    private final CompletableFuture<Outcome> result = new CompletableFuture<>();
    private @Nullable Assembly assembly;
    /** Present once the peers' version is settled. */
    private @Nullable Planner planner;

    private long stored;
    private int decoding;
    private long unflushed;
    private long firstOffer;
    private long lastLoss = System.nanoTime() - GRACE;
    private boolean stepping;
    private volatile Outcome progress;

    /** Locks the download, and checks what is stored of it. */
    public Fetch(Settings settings, Network network, Discovery.Finder finder, Consumer<String> warnings)
            throws IOException {
        this.settings = settings;
        this.network = network;
        this.warnings = warnings;
        loop = network.nextLoop();
        settings.peers().stream().distinct().forEach(address -> peers.add(new Peer(this, address, random.nextLong())));
        Arguments.range("the number of peers", peers.size(), 1, MAX_PEERS);
        given = List.copyOf(peers);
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
        loop.execute(this::tick);
        return result;
    }

    /** Any thread may ask. */
    public Outcome progress() {
        return progress;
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
            peers.forEach(peer -> peer.tick(System.nanoTime(), settings.patience()));
            step();
            progress = outcome(planner == null ? Outcome.State.NOT_BEGUN : Outcome.State.PARTIAL);
            Network.later(loop, TICK, this::tick);
        });
    }

    /** Does all that can be done now. */
    void step() {
        if (!stepping) {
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
        boolean awaited = isAnyAwaited();
        // Those that were only found have no say while one that the user named has the file.
        List<Peer> voters = given.stream().anyMatch(Peer::isReady) ? given : peers;
        if (peers.stream().noneMatch(Peer::isReady)) {
            firstOffer = now;
            if (!awaited) {
                result.complete(outcome(Outcome.State.NOT_BEGUN));
            }
            return;
        }
        Manifest kept = assembly == null ? null : assembly.manifest;
        if (assembly != null
                && voters.stream()
                        .anyMatch(peer -> peer.isReady() && peer.manifest().equals(kept))) {
            begin(assembly);
        } else if (kept != null && !voters.stream().allMatch(Peer::hasAnswered)) {
            if (!awaited) {
                result.complete(outcome(Outcome.State.VERSION_GONE));
            }
        } else {
            Optional<Manifest> winner = Vote.winner(voters, now - firstOffer > GRACE);
            if (winner.isPresent()) {
                if (kept != null) {
                    warnings.accept("the file has changed since the last try; only its unchanged segments are kept");
                }
                file.save(winner.get());
                assembly = new Assembly(file, winner.get(), new Events());
                begin(assembly);
            }
        }
    }

    private boolean isAnyAwaited() {
        return discovery.isSearching() || peers.stream().anyMatch(Peer::isAwaited);
    }

    private void begin(Assembly parts) throws IOException {
        stored = parts.progress();
        long needed = (parts.manifest.inputs() - stored) * Manifest.SYMBOL_SIZE;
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
            file.publish();
            result.complete(outcome(Outcome.State.COMPLETE));
            return;
        }
        List<Peer> ready = admit(parts);
        if (ready.stream().anyMatch(peer -> peer.requests.isEmpty())) {
            ready.forEach(peer ->
                    peer.requests.stream().filter(r -> now - r.sentAt > GRACE).forEach(Request::release));
        }
        // A request to each in turn, so that the first peer does not get all of a small file.
        for (List<Peer> hungry = new ArrayList<>(ready); !hungry.isEmpty(); ) {
            Peer peer = hungry.remove(0);
            Request request = peer.hasRoom() ? plan.next(peer, ready.size(), now) : null;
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
                peer.drop(Status.OTHER_VERSION, "it holds another version of the file");
            } else if (peer.isReady() && peer.source < 0) {
                peer.source = parts.addSource(peer.address.toString());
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
            result.complete(outcome(Outcome.State.PARTIAL));
        }
        loop.execute(this::step);
    }

    /** Returns how many of the symbols were new. */
    int store(Peer peer, Request request, ByteBuffer batch, int symbols) {
        int[] added = {0};
        boolean fresh = request.ask.method() == Ask.Method.FRESH;
        locally(() ->
                added[0] = Objects.requireNonNull(assembly).add(request.segment, peer.source, batch, symbols, fresh));
        return added[0];
    }

    void ended(Request request, float containment, int heldThereNow) {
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
        PeerReport report = peer.report();
        if (!peer.isReady() && warned.add(peer.address + report.why())) {
            warnings.accept("going on without " + peer.address + ": " + report.why());
        }
    }

    private Outcome outcome(Outcome.State state) {
        List<PeerReport> reports = peers.stream().map(Peer::report).toList();
        if (assembly == null) {
            return new Outcome(state, 0, 0, 0, 0, reports, List.of());
        }
        long inputs = assembly.manifest.inputs();
        List<String> suspects = assembly.suspects.stream()
                .mapToObj(assembly::sourceName)
                .distinct()
                .toList();
        return new Outcome(
                state, assembly.manifest.length, inputs, stored, inputs - assembly.progress(), reports, suspects);
    }

    private final class Events implements Assembly.Events {
        @Override
        public void decode(Segment segment, Callable<Decoding> work) {
            int held = segment.held;
            decoding++;
            workers.execute(() -> {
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
                flusher.execute(() -> locally(file::flush));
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
        loop.submit(() -> result.cancel(false)).awaitUninterruptibly();
        workers.shutdownNow();
        flusher.shutdownNow();
        file.close();
    }
}
