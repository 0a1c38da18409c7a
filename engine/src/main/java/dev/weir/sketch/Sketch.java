package dev.weir.sketch;

import dev.weir.FormatException;
import dev.weir.internal.FixedHashes;
import java.nio.ByteBuffer;

/**
 * A summary of a set that can be sent or stored. Its memory is off the heap, and the collector frees it. Several
 * threads may read a sketch while none changes it. {@link Keys} turns text and flows into keys.
 *
 * <table>
 * <caption>Which to choose</caption>
 * <tr><th>Question<th>Sketch<th>Size
 * <tr><td>How much do two sets overlap?<td>{@link MinWiseSketch}, sent as a {@link MinWiseDigest}<td>1 kB
 * <tr><td>Which keys does it lack, nearly all of them?<td>{@link BloomFilter}<td>10 bits a key
 * <tr><td>The same, often, with few differences?<td>{@link TreeSummary}<td>12 bits a key
 * <tr><td>Exactly which keys differ?<td>{@link InvertibleTable}<td>29 bytes a difference
 * </table>
 */
public abstract sealed class Sketch
        permits MinWiseSketch,
                MinWiseDigest,
                RandomSample,
                ModSample,
                BloomFilter,
                CountingBloomFilter,
                TreeSummary,
                InvertibleTable {
    /** The most memory that a sketch may take: 256 MiB. */
    public static final int MAX_BYTES = 1 << 28;

    static final int MAX_WORDS = MAX_BYTES / Long.BYTES;

    final long seed;

    Sketch(long seed) {
        this.seed = seed;
    }

    /** What picks the hash functions. */
    public final long seed() {
        return seed;
    }

    /** The stored form, with a version and a checksum. */
    public final byte[] toBytes() {
        return new SketchFile(this, Keys.Kind.NUMBER).toBytes();
    }

    /** Reads a stored form, which must be of the given class. */
    public static <T extends Sketch> T fromBytes(byte[] bytes, Class<T> type) throws FormatException {
        return fromBytes(bytes, type, MAX_BYTES);
    }

    /** The same, for bytes from a peer: it refuses a compressed filter that unpacks to over {@code maxBytes}. */
    public static <T extends Sketch> T fromBytes(byte[] bytes, Class<T> type, int maxBytes) throws FormatException {
        Sketch sketch = SketchFile.fromBytes(bytes, maxBytes).sketch();
        if (!type.isInstance(sketch)) {
            throw new FormatException("is a " + sketch.getClass().getSimpleName() + ", not a " + type.getSimpleName());
        }
        return type.cast(sketch);
    }

    /** At least as many bytes as {@link #write} puts. */
    abstract int maxStoredBytes();

    abstract void write(ByteBuffer out);

    /** A key's hash under this seed. Different keys have different hashes. */
    final long hash(long key) {
        return FixedHashes.mix(FixedHashes.mix(key) + seed);
    }

    final void requireSameSeed(Sketch other) {
        requireSame("seeds", seed, other.seed);
    }

    static void requireSame(String what, long one, long other) {
        if (one != other) {
            throw new IllegalArgumentException(
                    "the sketches were made with different " + what + ": " + one + " and " + other);
        }
    }
}
