package dev.weir.sketch;

import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The union of any number of sets, as a min-wise sketch that also knows which of its minima more than one set had.
 * Merging is associative and commutative. Immutable.
 */
public final class SharedKeys {
    private final long seed;
    private final long[] minima;
    private final BitSet shared;

    private SharedKeys(long seed, long[] minima, BitSet shared) {
        this.seed = seed;
        this.minima = minima;
        this.shared = shared;
    }

    /** One set, as its sketch is now. */
    public static SharedKeys of(MinWiseSketch set) {
        return new SharedKeys(
                set.seed,
                IntStream.range(0, set.minima()).mapToLong(set::minimum).toArray(),
                new BitSet());
    }

    /** The sketches must have had the same number of minima and the same seed. */
    public SharedKeys merge(SharedKeys other) {
        Sketch.requireSame("seeds", seed, other.seed);
        Sketch.requireSame("numbers of minima", minima.length, other.minima.length);
        SharedKeys union = new SharedKeys(seed, new long[minima.length], new BitSet());
        for (int i = 0; i < minima.length; i++) {
            union.minima[i] = Math.min(minima[i], other.minima[i]);
            boolean both = minima[i] == other.minima[i] && minima[i] != MinWiseSketch.NONE;
            union.shared.set(i, both || (minima[i] < other.minima[i] ? shared : other.shared).get(i));
        }
        return union;
    }

    /** The share of all keys that are in more than one set; for two, their resemblance. It is 0 if there are none. */
    public Estimate overlap() {
        return Shares.of(shared.cardinality(), minima.length);
    }

    /** All the keys as one set, which no longer knows which of them were shared. */
    public MinWiseSketch union() {
        ByteBuffer stored = ByteBuffer.allocate(Integer.BYTES + minima.length * Long.BYTES);
        stored.putInt(minima.length).asLongBuffer().put(minima);
        return MinWiseSketch.read(stored.rewind(), seed);
    }

    /** The number of different keys. */
    public Estimate size() {
        return MinWiseSketch.size(
                LongStream.of(minima).mapToDouble(Double::longBitsToDouble).sum(), minima.length);
    }

    /** The form to store or send, with a version and a checksum. */
    public byte[] toBytes() {
        ByteBuffer body = ByteBuffer.allocate(12 + minima.length * Long.BYTES)
                .putLong(seed)
                .putInt(minima.length);
        // No minimum is negative, so the sign is free.
        IntStream.range(0, minima.length).forEach(i -> body.putLong(shared.get(i) ? ~minima[i] : minima[i]));
        return Envelope.SHARED_KEYS.seal(body);
    }

    /** Reads what {@link #toBytes()} wrote, in this release or an earlier one. */
    public static SharedKeys fromBytes(byte[] bytes) throws FormatException {
        return Envelope.SHARED_KEYS.parse(bytes, 12 + MinWiseSketch.MAX_MINIMA * Long.BYTES, body -> {
            long seed = body.getLong();
            long[] minima =
                    new long[(int) Arguments.range("the number of minima", body.getInt(), 2, MinWiseSketch.MAX_MINIMA)];
            BitSet shared = new BitSet();
            for (int i = 0; i < minima.length; i++) {
                long stored = body.getLong();
                shared.set(i, stored < 0);
                minima[i] = Arguments.range("a minimum", stored < 0 ? ~stored : stored, 0, MinWiseSketch.NONE);
            }
            return new SharedKeys(seed, minima, shared);
        });
    }
}
