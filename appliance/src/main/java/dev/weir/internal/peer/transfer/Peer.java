package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.LinkEnding;
import dev.weir.internal.peer.fleet.MessageKind;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A fetch's connection to one node, which is made again for as long as that may help. It lives on the fetch's loop. */
final class Peer implements Link.Listener {
    static final String OTHER_VERSION = "it holds another version of the file";

    private static final long SECOND = 1_000_000_000;
    private static final Set<Status> FINAL =
            EnumSet.of(Status.WRONG_KEY, Status.OTHER_VERSION, Status.WRONG_SYMBOLS, Status.BAD_MESSAGE);
    /** Enough is asked ahead to keep a peer busy this long, which covers a round trip. */
    private static final double SECONDS_AHEAD = 0.5;

    private static final double MEMORY = 0.8;

    final Address address;
    final long seed;
    final Queue<PendingRequest> requests = new ArrayDeque<>();
    /** Its number among the {@link Sources}, once it has one. */
    int source = -1;

    long received;
    long useful;
    /** Whether it has offered the version that is being fetched. */
    boolean hadVersion;

    private final Fetch fetch;
    private final Map<Integer, PeerSymbols> offers = new HashMap<>();
    private @Nullable Link link;
    private @Nullable Manifest manifest;
    private @Nullable Inventory inventory;
    private Status status = Status.UNREACHABLE;
    private String why = "it has not answered";
    private boolean connecting;
    private boolean over;
    private int failures;
    private long nextStep = System.nanoTime();
    private long lastHeard;
    private long lastEnd;
    private long lastGrowth = System.nanoTime() - 60 * SECOND;
    private double recentSymbols = 32;
    private double recentSeconds = 0.1;

    Peer(Fetch fetch, Address address, long seed) {
        this.fetch = fetch;
        this.address = address;
        this.seed = seed;
    }

    /** Connects, polls and gives up, each when it is due. */
    void tick(long now, Duration patience) {
        if (link != null && (inventory == null || !requests.isEmpty()) && now - lastHeard > patience.toNanos()) {
            drop(Status.STALLED, "it sent nothing for " + Text.duration((double) patience.toMillis() / 1000));
        } else if (now - nextStep >= 0 && link != null) {
            // An inventory has two bytes a segment, so a large one is asked for less often.
            boolean whole = inventory != null && inventory.held().chars().allMatch(held -> held == Inventory.WHOLE);
            nextStep = now
                    + (whole
                            ? 10 * SECOND
                            : SECOND / 4
                                    + (inventory == null ? 0 : inventory.held().length() * 100_000L));
            link.send(MessageKind.POLL, new byte[0]);
        } else if (now - nextStep >= 0 && !connecting && !FINAL.contains(status)) {
            connecting = true;
            fetch.connect(this);
        }
    }

    @Override
    public void opened(Link opened) {
        link = opened;
        if (over) {
            hangUp();
            return;
        }
        if (FINAL.contains(status)) {
            drop(status, why);
        }
        lastHeard = System.nanoTime();
        opened.send(MessageKind.OPEN, fetch.name().getBytes(StandardCharsets.UTF_8));
    }

    @Override
    public void received(MessageKind kind, ByteBuffer body) throws IOException {
        long now = System.nanoTime();
        lastHeard = kind == MessageKind.INVENTORY && !requests.isEmpty() ? lastHeard : now;
        switch (kind) {
            case PREPARING -> why = "it is still hashing the file";
            case NOT_FOUND -> drop(Status.NOT_FOUND, "it does not have the file");
            case REFUSED ->
                drop(
                        Status.REFUSED,
                        StandardCharsets.UTF_8
                                .decode(body.limit(Math.min(300, body.limit())))
                                .toString());
            case MANIFEST -> takeManifest(Manifest.fromBytes(Disk.bytes(body)));
            case INVENTORY -> takeInventory(Inventory.read(body, inTurn(manifest)), now);
            case BATCH -> takeBatch(inTurn(requests.peek()), body);
            case END -> takeEnd(body.getFloat(), inTurn(requests.poll()), now);
            default -> throw new FormatException("a message is out of turn");
        }
    }

    private static <T> T inTurn(@Nullable T needed) throws FormatException {
        if (needed == null) {
            throw new FormatException("a message is out of turn");
        }
        return needed;
    }

    private void takeManifest(Manifest offered) throws FormatException {
        manifest = inTurn(manifest == null ? offered : null);
    }

    private void takeInventory(Inventory next, long now) {
        if (inventory != null) {
            for (int segment = 0; segment < next.held().length(); segment++) {
                if (next.of(segment) != inventory.of(segment)) {
                    lastGrowth = now;
                    offer(segment).exhaustedClasses = 0;
                }
            }
        } else if (next.growing()) {
            lastGrowth = now;
        }
        inventory = next;
        status = Status.OK;
        why = "";
        fetch.step();
    }

    private void takeBatch(PendingRequest request, ByteBuffer batch) throws FormatException {
        int symbols = inTurn(manifest).code(request.segment.index).symbolsIn(batch);
        request.receive(symbols);
        int added = fetch.store(this, request, batch, symbols);
        received += symbols;
        useful += added;
        request.offer.fruitless = added > 0 ? 0 : request.offer.fruitless + symbols;
    }

    private void takeEnd(float containment, PendingRequest request, long now) {
        request.release();
        if (request.received() > 0) {
            recentSymbols = MEMORY * recentSymbols + request.received();
            recentSeconds = MEMORY * recentSeconds + Math.min(now - request.sentAt, now - lastEnd) / 1e9;
        }
        lastEnd = now;
        fetch.ended(request, containment, holds(request.segment.index));
    }

    double symbolsPerSecond() {
        return recentSymbols / Math.max(recentSeconds, 1e-6);
    }

    boolean hasRoom() {
        int awaited = requests.stream().mapToInt(PendingRequest::awaited).sum();
        return isReady()
                && requests.size() < SymbolRequest.MAX_WAITING / 2
                && (requests.size() < 2 || awaited < symbolsPerSecond() * SECONDS_AHEAD);
    }

    void send(PendingRequest request) {
        if (requests.isEmpty()) {
            lastHeard = request.sentAt;
            lastEnd = request.sentAt;
        }
        requests.add(request);
        Objects.requireNonNull(link).send(MessageKind.ASK, request.ask.toBytes());
    }

    /** Whether it has said what it holds. */
    boolean isReady() {
        return inventory != null;
    }

    /** Whether it has said if it has the file. */
    boolean hasAnswered() {
        return isReady() || status == Status.NOT_FOUND;
    }

    /** Whether the outcome of the first try to reach it, or of one that has got through, is still open. */
    boolean isAwaited() {
        return !isReady() && (failures == 0 || (link != null && status != Status.STALLED));
    }

    /** Whether it is itself being filled, and so worth waiting for. */
    boolean isGrowing(long now) {
        return inventory != null
                && now - lastGrowth < 3 * SECOND + inventory.held().length() * 200_000L;
    }

    Manifest manifest() {
        return Objects.requireNonNull(manifest);
    }

    /** Keeps the given copy if they are equal, which makes the next comparison free. */
    boolean has(Manifest version) {
        boolean same = version.equals(manifest);
        manifest = same ? version : manifest;
        return same;
    }

    int holds(int segment) {
        return inventory == null ? 0 : inventory.of(segment);
    }

    PeerSymbols offer(int segment) {
        return offers.computeIfAbsent(segment, absent -> new PeerSymbols());
    }

    void forgetOffers() {
        offers.clear();
    }

    /** Ends the connection, if there is one, for a reason of this side's. */
    void drop(Status reason, String words) {
        Link open = link;
        link = null;
        connecting = false;
        if (open != null) {
            open.end(new LinkEnding(LinkEnding.Cause.LOST, words));
        }
        lose(reason, words);
    }

    @Override
    public void closed(LinkEnding ending) {
        boolean dropped = link == null && !connecting;
        if (!dropped) {
            lose(
                    switch (ending.cause()) {
                        case UNREACHABLE -> Status.UNREACHABLE;
                        case WRONG_KEY -> Status.WRONG_KEY;
                        case GARBLED -> Status.BAD_MESSAGE;
                        case LOST -> Status.LOST;
                    },
                    ending.why());
        }
    }

    private void lose(Status reason, String words) {
        boolean wasReady = isReady();
        // That it cannot be reached again adds nothing to how it was lost.
        boolean news = !FINAL.contains(status)
                && (failures == 0 || wasReady || FINAL.contains(reason) || reason == Status.NOT_FOUND);
        if (news) {
            status = reason;
            why = words;
        }
        link = null;
        manifest = null;
        inventory = null;
        connecting = false;
        requests.forEach(PendingRequest::release);
        requests.clear();
        offers.clear();
        nextStep = System.nanoTime() + Math.min(++failures, 10) * SECOND / 2;
        fetch.lost(this, wasReady);
    }

    /** Whether its file was the one being fetched, and is now another. */
    boolean hasChanged() {
        return hadVersion && status == Status.OTHER_VERSION;
    }

    /** Gives one that was left out for its version a new start. */
    void reconsider() {
        hadVersion = false;
        if (status == Status.OTHER_VERSION) {
            status = Status.UNREACHABLE;
            why = "it has not answered";
            failures = 0;
            nextStep = System.nanoTime();
        }
    }

    /** Whether nothing that it has done rules out that it sends pages. */
    boolean maySendPages() {
        return status == Status.OTHER_VERSION || (!FINAL.contains(status) && status != Status.NOT_FOUND);
    }

    /** Ends the connection for good, and leaves the report as it is. */
    void hangUp() {
        Link open = link;
        link = null;
        connecting = false;
        over = true;
        if (open != null) {
            open.end(new LinkEnding(LinkEnding.Cause.LOST, "the fetch is over"));
        }
    }

    PeerReport report(long pages) {
        boolean idle = status == Status.OK
                && useful + pages == 0
                && !offers.isEmpty()
                && offers.values().stream()
                        .allMatch(offer -> offer.exhaustedClasses != 0 || offer.asked > 0 || offer.estimated);
        long counted = status == Status.WRONG_SYMBOLS ? 0 : Math.min(useful, received);
        return new PeerReport(
                address, idle && requests.isEmpty() ? Status.NOTHING_NEW : status, why, received, counted, pages);
    }
}
