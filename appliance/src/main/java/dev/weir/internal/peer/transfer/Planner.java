package dev.weir.internal.peer.transfer;

import dev.weir.sketch.Sketch;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decides what to ask of a peer. It goes round the segments and takes a slice of each, so that a fetch that stops half
 * way has half of every segment, in symbols that no other has. Any few such halves then make the file. Each slice makes
 * the peer read the whole segment, so slices grow with its speed, up to all of a segment.
 */
final class Planner {
    private static final double SLICE_SECONDS = 1 / 32.0;
    private static final int SLICES = 16;
    private static final int LEAST_SLICE = 8;
    private static final double ERROR_RATE = 0.001;
    /** For a last look before giving up. */
    private static final double CAREFUL_ERROR_RATE = 1e-9;
    /** A sketch cannot tell this from all. */
    private static final double NEARLY_ALL = 0.98;

    private final Assembly assembly;
    private final Strategy strategy;
    private final SplittableRandom random;
    private int cursor;
    private boolean careful;

    Planner(Assembly assembly, Strategy strategy, SplittableRandom random) {
        this.assembly = assembly;
        this.strategy = strategy;
        this.random = random;
        cursor = random.nextInt(Math.max(1, assembly.segments.size()));
    }

    /** From now on nothing is left to chance. Returns false if that was so already. */
    boolean becomeCareful() {
        boolean was = careful;
        careful = true;
        return !was;
    }

    /** @param peers how many share the work */
    @Nullable
    PendingRequest next(Peer peer, int peers, long now) throws IOException {
        List<Segment> segments = assembly.segments;
        for (int step = 0; step < segments.size(); step++) {
            Segment segment = segments.get((cursor + step) % segments.size());
            int there = peer.holds(segment.index);
            if (there == 0 || segment.need() <= 0 || !assembly.trusts(segment, peer.source)) {
                continue;
            }
            PeerSymbols offer = peer.offer(segment.index);
            SymbolRequest ask =
                    offer.exhaustedClasses == SymbolRequest.ALL_CLASSES ? null : ask(peer, peers, segment, offer);
            if (ask != null) {
                cursor = segment.index + 1;
                return new PendingRequest(ask, segment, offer, there, now);
            }
        }
        return null;
    }

    private @Nullable SymbolRequest ask(Peer peer, int peers, Segment segment, PeerSymbols offer) throws IOException {
        int there = peer.holds(segment.index);
        if (there == Inventory.WHOLE) {
            return new SymbolRequest(
                    segment.index, SymbolRequest.Method.FRESH, slice(peer, peers, segment), 0, 0, 0, 0, null);
        }
        if (offer.estimating) {
            return null;
        }
        // Guessing cannot show that a peer has nothing left, so a filter takes over when it stops paying.
        Strategy chosen = careful || offer.fruitless > there + LEAST_SLICE ? Strategy.RECONCILED : strategy;
        int count = Math.min(slice(peer, peers, segment), Math.max(LEAST_SLICE, segment.inputs / 10));
        if (chosen == Strategy.UNINFORMED) {
            return new SymbolRequest(
                    segment.index, SymbolRequest.Method.UNINFORMED, count, 0, 0, 0, random.nextLong(), null);
        }
        if (chosen == Strategy.SPECULATIVE) {
            return withSketch(SymbolRequest.Method.SPECULATIVE, count, peer, segment, offer);
        }
        if (chosen == Strategy.AUTO && !offer.estimated && segment.held > 0 && offer.asked == 0) {
            return withSketch(SymbolRequest.Method.ESTIMATE, 0, peer, segment, offer);
        }
        int classes = classes(~(segment.lockedClasses | offer.exhaustedClasses), peers);
        if (classes == 0) {
            return null;
        }
        long seed = random.nextLong();
        Sketch filter = assembly.ledger(segment)
                .filter(careful ? CAREFUL_ERROR_RATE : ERROR_RATE, SymbolRequest.among(classes), seed);
        return new SymbolRequest(
                segment.index,
                SymbolRequest.Method.RECONCILED,
                slice(peer, peers, segment),
                0,
                0,
                classes,
                seed,
                filter);
    }

    private SymbolRequest withSketch(
            SymbolRequest.Method method, int count, Peer peer, Segment segment, PeerSymbols offer) throws IOException {
        Sketch sketch = assembly.ledger(segment).sketch();
        int wanted = Math.max(1, segment.target - segment.held);
        return new SymbolRequest(segment.index, method, count, wanted, offer.asked, 0, peer.seed, sketch);
    }

    private int slice(Peer peer, int peers, Segment segment) {
        double rate = peer.symbolsPerSecond();
        double slice = Math.max(rate * SLICE_SECONDS, Math.min((double) segment.inputs / SLICES, rate / 4));
        // Towards the end slices shrink, so that all peers finish together.
        double fairShare = peers == 1 ? slice : (double) assembly.unfinished() * segment.need() / (2 * peers);
        return Math.max(1, Math.min(segment.need(), (int) Math.max(LEAST_SLICE, Math.min(slice, fairShare))));
    }

    /** All that are free while there are segments enough to go round, and else a share. */
    private int classes(int free, int peers) {
        long share = Math.max(2, (long) Integer.SIZE * assembly.unfinished() / (4L * peers));
        int classes = 0;
        for (int i = 0, first = random.nextInt(Integer.SIZE);
                i < Integer.SIZE && Integer.bitCount(classes) < share;
                i++) {
            classes |= free & (1 << ((first + i) % Integer.SIZE));
        }
        return classes;
    }

    /** Learns from the end of an answer. */
    void ended(PendingRequest request, float containment, int heldThereNow) {
        SymbolRequest ask = request.ask;
        boolean estimate = ask.method() == SymbolRequest.Method.ESTIMATE;
        if (estimate) {
            request.offer.estimating = false;
            request.offer.estimated = true;
        }
        if (heldThereNow == request.heldThere && (estimate ? containment >= NEARLY_ALL : request.awaited() > 0)) {
            request.offer.exhaustedClasses |=
                    ask.method() == SymbolRequest.Method.RECONCILED ? ask.classes() : SymbolRequest.ALL_CLASSES;
        }
    }
}
