package dev.weir.sketch;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import java.nio.ByteBuffer;
import org.hipparchus.special.Gamma;

/**
 * The size and layout of a {@link BloomFilter}, which can be priced before anything is allocated.
 *
 * @param bits a multiple of 64, or of 512 when blocked
 * @param hashes how many bits a key sets
 * @param blocked whether all of a key's bits lie in one cache line, which is faster and takes a few percent more bits
 */
public record BloomShape(long bits, int hashes, boolean blocked) {
    /** The most bits that one key can set. */
    public static final int MAX_HASHES = 64;

    static final int BLOCK_BITS = 512;

    /** Refuses a size or a number of hashes that is out of range. The factories choose them for an error rate. */
    public BloomShape {
        int unit = blocked ? BLOCK_BITS : Long.SIZE;
        Arguments.range("the bits of a filter", bits, unit, 8L * Sketch.MAX_BYTES);
        Arguments.range("the number of hashes", hashes, 1, MAX_HASHES);
        if (bits % unit != 0) {
            throw new IllegalArgumentException(
                    "the bits of this filter must be a multiple of " + unit + ", not " + bits);
        }
    }

    /** The smallest classic filter for an error rate. */
    public static BloomShape classic(long keys, double errorRate) {
        return smallest(keys, errorRate, false);
    }

    /** The smallest blocked filter for an error rate. */
    public static BloomShape blocked(long keys, double errorRate) {
        return smallest(keys, errorRate, true);
    }

    /** A sparse filter with two hashes. At 1% it is twice as large in memory, and 7% smaller when it is sent. */
    public static BloomShape compressed(long keys, double errorRate) {
        return new BloomShape(roundedUp(classicBits(keys, errorRate, 2), Long.SIZE), 2, false);
    }

    /** A classic filter of about this many bits, with the best number of hashes. */
    public static BloomShape ofBits(long keys, double bits) {
        long rounded = roundedUp(bits, Long.SIZE);
        long hashes = Math.round(Math.log(2) * (double) rounded / (double) Math.max(1, keys));
        return new BloomShape(rounded, (int) Math.max(1, Math.min(hashes, 32)), false);
    }

    private static double classicBits(long keys, double errorRate, int hashes) {
        Arguments.range("the number of keys", keys, 0, Long.MAX_VALUE);
        if (!(errorRate >= 1e-9 && errorRate < 1)) {
            throw new IllegalArgumentException("an error rate must be from 1e-9 to below 1, not " + errorRate);
        }
        return -hashes * (double) keys / Math.log1p(-Math.pow(errorRate, 1.0 / hashes));
    }

    private static long roundedUp(double bits, int unit) {
        return (long) (Math.max(1, Math.ceil(bits / unit)) * unit);
    }

    private static BloomShape smallest(long keys, double errorRate, boolean blocked) {
        long least = Long.MAX_VALUE;
        int best = 1;
        for (int hashes = 1; hashes <= 32; hashes++) {
            long bits = roundedUp(classicBits(keys, errorRate, hashes), blocked ? BLOCK_BITS : Long.SIZE);
            while (blocked
                    && bits < least
                    && bits <= 8L * Sketch.MAX_BYTES
                    && new BloomShape(bits, hashes, true).errorRate(keys) > errorRate) {
                bits = roundedUp((double) bits * 1.005, BLOCK_BITS);
            }
            if (bits < least) {
                least = bits;
                best = hashes;
            }
        }
        return new BloomShape(least, best, blocked);
    }

    /** The chance that a key which was never added seems present, once so many have been. */
    public double errorRate(long keys) {
        if (!blocked) {
            return Math.pow(-Math.expm1(-hashes * (double) keys / (double) bits), hashes);
        }
        // A probe's distinct bits are all set with a chance that inclusion and exclusion give, but that sum cancels
        // badly. This one follows the number of keys in a block, and allows for the spread of its set bits.
        double mean = (double) keys * BLOCK_BITS / (double) bits;
        double reach = 12 * Math.sqrt(mean) + 40;
        double rate = 0;
        for (long inBlock = (long) Math.max(1, mean - reach); keys > 0 && (double) inBlock < mean + reach; inBlock++) {
            double n = (double) inBlock;
            double clear = Math.pow(1 - 1.0 / BLOCK_BITS, hashes * n);
            double spread = Math.max(0, clear * (1 - clear * (1 - Math.log(clear + Double.MIN_NORMAL)))) / BLOCK_BITS;
            double allSet = Math.pow(1 - clear, hashes)
                    * Math.exp(hashes * (hashes - 1) / 2.0 * spread / ((1 - clear) * (1 - clear)));
            rate += Math.exp(n * Math.log(mean) - mean - Gamma.logGamma(n + 1)) * allSet;
        }
        return Math.min(1, rate);
    }

    void write(ByteBuffer out) {
        out.putInt((int) (bits / Long.SIZE)).put((byte) hashes).put((byte) (blocked ? 1 : 0));
    }

    static BloomShape read(ByteBuffer in) {
        return new BloomShape((long) in.getInt() * Long.SIZE, in.get(), in.get() != 0);
    }

    /** The position of a key's bit number {@code index}. */
    long position(long hash, int index) {
        if (blocked) {
            long inBlock = FixedHashes.draw(hash, index / 7) >>> (9 * (index % 7));
            return FixedHashes.below(hash, bits / BLOCK_BITS) * BLOCK_BITS + (inBlock & (BLOCK_BITS - 1));
        }
        return FixedHashes.below(index == 0 ? hash : FixedHashes.draw(hash, index), bits);
    }
}
