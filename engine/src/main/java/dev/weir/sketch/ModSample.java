package dev.weir.sketch;

import dev.weir.Estimate;
import dev.weir.internal.Arguments;
import java.nio.ByteBuffer;
import java.util.stream.LongStream;

/** The keys whose hashes are 0 modulo k. Its size follows the set's, and two such samples can be compared directly. */
public final class ModSample extends Sketch {
    private final int modulus;
    private final KeySet keys = new KeySet();

    /**
     * An empty sample that keeps one key in {@code modulus}. Samples can be compared when they have the same modulus
     * and seed.
     */
    public ModSample(int modulus, long seed) {
        super(seed);
        this.modulus = (int) Arguments.range("the modulus", modulus, 1, Integer.MAX_VALUE);
    }

    /** Keeps the key if its hash is 0 modulo k. Adding it again changes nothing. */
    public void add(long key) {
        if (hash(key) % modulus == 0) {
            if (keys.size() == MAX_WORDS && !keys.contains(key)) {
                throw new IllegalStateException(
                        "the sample has its limit of " + MAX_WORDS + " keys; raise the modulus");
            }
            keys.add(key);
        }
    }

    /** The keys that were kept, in ascending order. */
    public LongStream keys() {
        return keys.stream().sorted();
    }

    /** The share of this set that the other has too. */
    public Estimate containmentIn(ModSample other) {
        requireSameSeed(other);
        requireSame("moduli", modulus, other.modulus);
        Estimate share = Shares.of(keys.stream().filter(other.keys::contains).count(), keys.size());
        return modulus == 1 ? Estimate.exactly(share.estimate()) : share;
    }

    @Override
    int maxStoredBytes() {
        return Long.BYTES * (1 + keys.size());
    }

    @Override
    void write(ByteBuffer out) {
        out.putInt(modulus).putInt(keys.size());
        keys().forEach(out::putLong);
    }

    static ModSample read(ByteBuffer in, long seed) {
        ModSample sample = new ModSample(in.getInt(), seed);
        for (long left = Arguments.range("the sampled keys", in.getInt(), 0, MAX_WORDS); left > 0; left--) {
            sample.add(in.getLong());
        }
        return sample;
    }
}
