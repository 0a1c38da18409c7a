package dev.weir.fountain;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeap;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.TreeShape;
import dev.weir.sketch.TreeSummary;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The symbols that a peer holds of one segment, off the heap. A recoded symbol waits until all but one of its members
 * are known, and then gives that one. For one thread at a time.
 *
 * <p>It keeps at most twice as many symbols as there are inputs, and half that many waiting, plus 64 of each. It
 * ignores any more.
 */
public final class WorkingSet implements AutoCloseable {
    private static final int MINIMA = 960;
    private static final double TREE_BITS_PER_ID = 12;

    final FountainCode code;
    private final int capacity;
    private final OffHeap memory;
    private final XorQueue sums;
    /** In the order of their slots, which come first in the memory. */
    private final LongArrayList ids = new LongArrayList();

    private final Long2LongHashMap slots = new Long2LongHashMap(-1);
    private final Long2ObjectHashMap<List<Recoded>> waitingFor = new Long2ObjectHashMap<>();
    private final IntArrayList freeSlots = new IntArrayList();
    private int waiting;
    private @Nullable Decoder decoder;
    private boolean closed;

    private static final class Recoded {
        final long[] members;
        final int slot;
        int unknown;

        Recoded(long[] members, int slot, int unknown) {
            this.members = members;
            this.slot = slot;
            this.unknown = unknown;
        }
    }

    /** An empty set. It reserves about three times the segment's length off the heap, which {@link #close()} frees. */
    public WorkingSet(FountainCode code) {
        this.code = code;
        capacity = 2 * code.inputs() + 64;
        memory = new OffHeap((capacity + code.inputs() + 64L) * code.symbolSize(), code.kernels);
        sums = new XorQueue(code);
    }

    /** The number of different symbols that are known. */
    public int size() {
        return ids.size();
    }

    /** The number of recoded symbols that cannot be used yet. */
    public int waiting() {
        return waiting;
    }

    /** A copy of the known symbols' ids, in the order in which they became known. */
    public long[] ids() {
        long[] copy = new long[ids.size()];
        Arrays.setAll(copy, ids::getLong);
        return copy;
    }

    /**
     * Takes in the batch that remains in a buffer, and leaves the buffer as it is.
     *
     * @return how many symbols became known
     */
    public int add(ByteBuffer batch) throws FormatException {
        return add(batch, code.symbolSize());
    }

    /** Takes in only the ids of a batch of longer symbols. This set's own symbols must have a size of 0. */
    public int addIds(ByteBuffer batch, int symbolSize) throws FormatException {
        Arguments.range("the size of this set's symbols", code.symbolSize(), 0, 0);
        return add(batch, symbolSize);
    }

    private int add(ByteBuffer batch, int symbolSize) throws FormatException {
        requireOpen();
        SymbolBatch symbols = SymbolBatch.read(batch, symbolSize);
        long bytes = XorQueue.address(batch, 0) + symbols.start();
        int before = size();
        try {
            for (long[] members : symbols.members()) {
                int first = size();
                offer(members, bytes);
                // The list of ids is the queue of those that have just become known.
                for (int slot = first; slot < size() && !waitingFor.isEmpty(); slot++) {
                    release(ids.getLong(slot));
                }
                bytes += symbolSize;
            }
            sums.run();
        } finally {
            Reference.reachabilityFence(batch);
        }
        return size() - before;
    }

    private void offer(long[] members, long bytes) {
        int unknown = 0;
        for (long id : members) {
            unknown += slots.containsKey(id) ? 0 : 1;
        }
        if (unknown == 1) {
            solve(members, bytes);
        } else if (unknown > 1 && waiting < code.inputs() + 64) {
            Recoded symbol = new Recoded(members, freeSlots.isEmpty() ? capacity + waiting : lastFreeSlot(), unknown);
            waiting++;
            sums.start(address(symbol.slot));
            sums.add(bytes);
            for (long id : members) {
                if (!slots.containsKey(id)) {
                    waitingFor.computeIfAbsent(id, absent -> new ArrayList<>()).add(symbol);
                }
            }
        }
    }

    private int lastFreeSlot() {
        return freeSlots.removeAt(freeSlots.size() - 1);
    }

    private void release(long id) {
        for (Recoded symbol : Objects.requireNonNullElse(waitingFor.remove(id), List.<Recoded>of())) {
            if (--symbol.unknown == 1) {
                solve(symbol.members, address(symbol.slot));
                freeSlots.addInt(symbol.slot);
                waiting--;
            }
        }
    }

    /** Finds the one unknown member, unless another symbol has just given it. */
    private void solve(long[] members, long bytes) {
        for (long id : members) {
            if (!slots.containsKey(id) && size() < capacity) {
                sums.start(address(size()));
                sums.add(bytes);
                for (long other : members) {
                    if (other != id) {
                        addTo(sums, other);
                    }
                }
                slots.put(id, size());
                ids.addLong(id);
                decoder = null;
            }
        }
    }

    void addTo(XorQueue list, long id) {
        requireOpen();
        list.add(address(slots.get(id)));
    }

    private long address(long slot) {
        return memory.address() + slot * code.symbolSize();
    }

    /** The fewest further symbols that could be enough to decode; 0 when these are. */
    public int shortfall() {
        return size() < code.inputs() ? code.inputs() - size() : decoder().shortfall();
    }

    private Decoder decoder() {
        if (decoder == null) {
            decoder = new Decoder(code, ids());
        }
        return decoder;
    }

    /** Writes the inputs, {@link FountainCode#length()} bytes, at a buffer's position, and moves that past them. */
    public void decode(ByteBuffer out) {
        requireOpen();
        if (out.isReadOnly()) {
            throw new ReadOnlyBufferException();
        }
        if (shortfall() > 0) {
            throw new IllegalStateException("decoding needs at least " + shortfall() + " more symbols");
        }
        decoder().solve(memory.address(), XorQueue.address(out, code.length()));
        out.position(out.position() + code.length());
    }

    /** A summary of 1 kB for {@link Sender#speculative}. */
    public MinWiseDigest sketch() {
        MinWiseSketch sketch = new MinWiseSketch(MINIMA, 0);
        sketch.addAll(ids());
        return sketch.digest(Byte.SIZE, size());
    }

    /** The estimated share of these symbols that another peer has, from its {@link #sketch()}. */
    public double shareIn(MinWiseDigest other) {
        return sketch().overlap(other).containment().estimate();
    }

    /**
     * A summary of some of the ids for {@link Sender#reconciled}. The same seed hides the same symbols each time, so
     * use a new one for each exchange.
     */
    public BloomFilter filter(double errorRate, LongPredicate among, long seed) {
        long[] chosen = LongStream.of(ids()).filter(among).toArray();
        BloomFilter filter = new BloomFilter(BloomShape.classic(chosen.length, errorRate), seed);
        LongStream.of(chosen).forEach(filter::add);
        return filter;
    }

    /** The other summary for {@link Sender#reconciled}, of 12 bits an id. */
    public TreeSummary tree(long seed) {
        return ownTree().summarize(TreeShape.hybrid(size(), TREE_BITS_PER_ID), seed);
    }

    ReconciliationTree ownTree() {
        ReconciliationTree tree = new ReconciliationTree();
        LongStream.of(ids()).forEach(tree::add);
        return tree;
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the working set is closed");
        }
    }

    @Override
    public void close() {
        closed = true;
        memory.close();
    }
}
