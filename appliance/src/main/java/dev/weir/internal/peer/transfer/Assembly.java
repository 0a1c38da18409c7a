package dev.weir.internal.peer.transfer;

import dev.weir.fountain.WorkingSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** The file as it comes together: it stores symbols, has segments decoded, and finds the sources of wrong ones. */
final class Assembly {
    private static final int MAX_LEDGERS = 128;

    /** What the rest of a fetch must hear of. */
    interface Events {
        /** Has a segment decoded elsewhere, and the outcome passed to {@link #decoded}. */
        void decode(Segment segment, Callable<Decoding> work);

        /** Symbols that counted no longer do, so peers that had nothing new may have. */
        void lostSymbols();

        void discarded(int source, String name);
    }

    final Manifest manifest;
    final List<Segment> segments = new ArrayList<>();
    /** The sources among which an unsettled segment's fault lies. */
    final BitSet suspects = new BitSet();

    private final PartialFile file;
    private final Sources sources;
    private final Events events;
    /** The ids held of the segments that were last asked of peers who have only part. */
    private final Map<Segment, WorkingSet> ledgers = new LinkedHashMap<>(16, 0.75f, true);

    private @Nullable BlameSearch dispute;
    private int unfinished;

    /** Takes stock of what is stored, which reads all of it. */
    Assembly(PartialFile file, Manifest manifest, Events events) throws IOException {
        this.file = file;
        this.manifest = manifest;
        this.events = events;
        sources = file.sources();
        ByteBuffer buffer = ByteBuffer.allocate(
                manifest.segments() == 0 ? 0 : manifest.code(0).length());
        for (int index = 0; index < manifest.segments(); index++) {
            Segment segment = new Segment(index, manifest.inputs(index));
            segments.add(segment);
            if (file.holds(manifest, index, buffer)) {
                segment.state = Segment.State.DONE;
            } else {
                unfinished++;
                try (WorkingSet ids = new WorkingSet(manifest.idsOnly(index))) {
                    file.cutLog(index, count(segment, ids));
                }
            }
            file.mark(index, segment.state == Segment.State.DONE);
        }
    }

    /** Frees what is off the heap. */
    void release() {
        List.copyOf(ledgers.keySet()).forEach(this::forget);
    }

    int unfinished() {
        return unfinished;
    }

    /** Of {@link Manifest#inputs()}. */
    long progress() {
        return segments.stream().mapToLong(Segment::progress).sum();
    }

    int addSource(String name) throws IOException {
        sources.names.add(name);
        file.save(sources);
        return sources.names.size() - 1;
    }

    String sourceName(int source) {
        return sources.name(source);
    }

    boolean trusts(Segment segment, int source) {
        return !sources.discarded.get(source)
                && !(isDisputed(segment) && suspended().get(source));
    }

    private boolean isDisputed(Segment segment) {
        return dispute != null && dispute.segment.index == segment.index;
    }

    private BitSet suspended() {
        return Objects.requireNonNull(dispute).suspended();
    }

    private long count(Segment segment, WorkingSet ids) throws IOException {
        long end = file.replay(manifest, segment.index, (source, batch) -> {
            if (trusts(segment, source)) {
                ids.addIds(batch, Manifest.SYMBOL_SIZE);
            }
        });
        segment.held = ids.size();
        segment.waiting = ids.waiting();
        return end;
    }

    /** The ids that are held of a segment. */
    WorkingSet ledger(Segment segment) throws IOException {
        WorkingSet ids = ledgers.get(segment);
        if (ids == null) {
            if (ledgers.size() == MAX_LEDGERS) {
                forget(ledgers.keySet().iterator().next());
            }
            ids = new WorkingSet(manifest.idsOnly(segment.index));
            ledgers.put(segment, ids);
            count(segment, ids);
        }
        return ids;
    }

    private void forget(Segment segment) {
        WorkingSet ids = ledgers.remove(segment);
        if (ids != null) {
            ids.close();
        }
    }

    /**
     * Stores a batch, and returns how many symbols it added.
     *
     * @param fresh whether they were made for this fetch. They are then taken to be new, until decoding counts them
     */
    int add(Segment segment, int source, ByteBuffer batch, int symbols, boolean fresh) throws IOException {
        if (segment.state == Segment.State.DONE || symbols == 0 || !trusts(segment, source)) {
            return 0;
        }
        int added = symbols;
        int waitingBefore = segment.waiting;
        if (!fresh || ledgers.containsKey(segment)) {
            WorkingSet ids = ledger(segment);
            added = ids.addIds(batch, Manifest.SYMBOL_SIZE);
            segment.waiting = ids.waiting();
        }
        if (added > 0 || segment.waiting != waitingBefore) {
            file.append(manifest, segment.index, source, batch);
        }
        segment.held += added;
        decodeIfReady(segment);
        return added;
    }

    void decodeIfReady(Segment segment) {
        if (segment.state == Segment.State.OPEN && segment.held >= segment.target) {
            decode(segment);
        }
    }

    private void decode(Segment segment) {
        segment.state = Segment.State.DECODING;
        boolean disputed = isDisputed(segment);
        BitSet without = (BitSet) sources.discarded.clone();
        if (disputed) {
            without.or(suspended());
        }
        events.decode(segment, () -> new Decoding(file, manifest, segment.index, without, disputed));
    }

    /** When no more can be had, tries the segments that lack only their margin. Returns whether there were any. */
    boolean decodeWithoutMargin() {
        List<Segment> close = segments.stream()
                .filter(s -> s.state == Segment.State.OPEN && s.held >= s.inputs && s.held > s.tried)
                .toList();
        close.forEach(this::decode);
        return !close.isEmpty();
    }

    /** @param heldBefore what the segment held when the decoding was asked for */
    void decoded(Segment segment, Decoding outcome, int heldBefore) throws IOException {
        if (outcome.right) {
            file.mark(segment.index, true);
            segment.state = Segment.State.DONE;
            unfinished--;
            forget(segment);
            dispute = isDisputed(segment) ? null : dispute;
            discard(outcome.wrong);
        } else if (outcome.sources.intersects(sources.discarded)) {
            recollect(segment);
        } else if (outcome.shortfall > 0) {
            segment.fellShort(outcome.known, outcome.shortfall);
            if (outcome.known < heldBefore || outcome.known > segment.held) {
                recount(segment);
            }
            decodeIfReady(segment);
        } else {
            spoiled(segment, outcome.sources);
        }
        openNextDispute();
    }

    private void spoiled(Segment segment, BitSet used) throws IOException {
        segment.state = Segment.State.SPOILED;
        if (used.cardinality() == 1) {
            discard(used);
        } else if (dispute == null || isDisputed(segment)) {
            dispute = dispute == null ? new BlameSearch(segment) : dispute;
            goOn(dispute, dispute.failed(used));
        }
    }

    /** When no more can be had, moves a dispute to its next try. Returns whether there was one. */
    boolean starveDispute() throws IOException {
        if (dispute == null) {
            return false;
        }
        goOn(dispute, dispute.starved());
        openNextDispute();
        return true;
    }

    private void goOn(BlameSearch current, boolean hasNextTry) throws IOException {
        if (hasNextTry) {
            recollect(current.segment);
        } else {
            current.segment.state = Segment.State.UNSETTLED;
            suspects.or(current.suspects());
            dispute = null;
        }
    }

    /** One at a time, as one verdict usually clears them all. */
    private void openNextDispute() {
        for (int i = 0; dispute == null && i < segments.size(); i++) {
            if (segments.get(i).state == Segment.State.SPOILED) {
                dispute = new BlameSearch(segments.get(i));
                decode(segments.get(i));
            }
        }
    }

    private void recollect(Segment segment) throws IOException {
        segment.reopen();
        recount(segment);
        events.lostSymbols();
        decodeIfReady(segment);
    }

    private void recount(Segment segment) throws IOException {
        forget(segment);
        ledger(segment);
    }

    private void discard(BitSet wrong) throws IOException {
        wrong.andNot(sources.discarded);
        if (wrong.isEmpty()) {
            return;
        }
        sources.discarded.or(wrong);
        file.save(sources);
        wrong.stream().forEach(source -> events.discarded(source, sources.name(source)));
        suspects.clear();
        dispute = null;
        for (Segment segment : segments) {
            if (segment.state == Segment.State.DECODING) {
                recount(segment);
            } else if (segment.state != Segment.State.DONE) {
                recollect(segment);
            }
        }
    }
}
