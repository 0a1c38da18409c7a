package dev.weir.sketch;

import dev.weir.Estimate;
import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/**
 * The minima of k independent random orders of the keys. Two sets share each minimum with the chance of their
 * resemblance r, so its estimate has variance r(1 - r)/k. Repeated keys change nothing. 120 minima fit 1 kB whole, and
 * 960 do as a {@link #digest}.
 *
 * <p>The paper hashes each key k times. Here a key seeds a Poisson process whose points fall on random minima, which
 * gives each minimum an independent exponential value just the same. The points come in rising order, so a key is
 * dropped at the first that is above all minima, and nearly every key costs one hash.
 */
public final class MinWiseSketch extends Sketch {
    /** The largest k that a sketch can have. */
    public static final int MAX_MINIMA = 1 << 16;

    static final long NONE = Double.doubleToLongBits(Double.POSITIVE_INFINITY);

    private static final int PLACED = 256;
    private static final long ROOT_OF_HALF = Double.doubleToLongBits(Math.sqrt(0.5));
    private static final double LN_2 = StrictMath.log(2);

    /** The bits of doubles that are not negative, which compare as the doubles do. */
    private final OffHeapLongs minima;

    /** Recent hashes, by their low bits. A key of a small set has many points, which a repeat need not find again. */
    private final long[] placed = new long[PLACED];

    private long largest = NONE;
    private int holdersOfLargest;
    /** A key whose first draw is above this has no point below {@link #largest}. */
    private long cutOff = Long.MAX_VALUE;

    /** Sketches can be compared or joined when they have the same number of minima and the same seed. */
    public MinWiseSketch(int minima, long seed) {
        super(seed);
        this.minima = new OffHeapLongs(Arguments.range("the number of minima", minima, 2, MAX_MINIMA));
        for (int i = 0; i < minima; i++) {
            this.minima.set(i, NONE);
        }
        holdersOfLargest = minima;
        placed[0] = 1;
    }

    /** The number k of random orders. Errors fall with its square root. */
    public int minima() {
        return minima.length();
    }

    /** Counts a key as part of the set. Adding it again changes nothing. */
    public void add(long key) {
        long hash = hash(key);
        if (hash >>> 1 <= cutOff && placed[(int) hash & (PLACED - 1)] != hash) {
            placed[(int) hash & (PLACED - 1)] = hash;
            place(hash, NONE);
        }
    }

    /** The same as adding each, and faster: their number tells how low the minima will end. */
    public void addAll(long[] keys) {
        double guess = minima() * (Math.log(minima()) + 5) / keys.length;
        long limit = Double.doubleToLongBits(guess);
        long firstDraws = Math.min(cutOff, cutOffFor(limit));
        for (long key : keys) {
            long hash = hash(key);
            if (hash >>> 1 <= firstDraws) {
                place(hash, limit);
            }
        }
        // Once in 150 times, or when keys repeat, some minimum got no point below the guess.
        if (largest > limit) {
            for (long key : keys) {
                add(key);
            }
        }
    }

    private void place(long hash, long limit) {
        double time = gap(hash);
        for (int step = 0; Double.doubleToRawLongBits(time) < Math.min(largest, limit); step += 2) {
            lower(
                    (int) FixedHashes.below(FixedHashes.draw(hash, step), minima.length()),
                    Double.doubleToRawLongBits(time));
            time += gap(FixedHashes.draw(hash, step + 1));
        }
    }

    /**
     * -ln(1 - u) to eight digits, by the series of atanh. Math's logarithm differs between machines, which must find
     * the same minima, and StrictMath's took two thirds of the time for a million keys.
     */
    static double gap(long draw) {
        double u = (double) (draw >>> 1) * 0x1p-63;
        long bits = Double.doubleToRawLongBits(1 - u + 0x1p-64);
        long halvings = (ROOT_OF_HALF - bits + (1L << 52) - 1) >> 52;
        double nearOne = Double.longBitsToDouble(bits + (halvings << 52));
        double z = (u < 0x1p-10 ? u : 1 - nearOne) / (1 + nearOne);
        double square = z * z;
        double series = 2 + square * (2.0 / 3 + square * (2.0 / 5 + square * (2.0 / 7 + square * (2.0 / 9))));
        return (double) halvings * LN_2 + z * series;
    }

    private void lower(int index, long value) {
        long old = minima.get(index);
        if (value < old) {
            minima.set(index, value);
            if (old == largest && --holdersOfLargest == 0) {
                findLargest();
            }
        }
    }

    private void findLargest() {
        largest = -1;
        for (int i = 0; i < minima.length(); i++) {
            if (minima.get(i) > largest) {
                largest = minima.get(i);
                holdersOfLargest = 0;
            }
            holdersOfLargest += minima.get(i) == largest ? 1 : 0;
        }
        cutOff = cutOffFor(largest);
    }

    /** A gap is never below its draw. The margin covers rounding. */
    private static long cutOffFor(long time) {
        return (long) (Double.longBitsToDouble(time) * 0x1.0001p63 + 1);
    }

    /** Makes this the sketch of the union. */
    public void addAll(MinWiseSketch other) {
        requireSameSeed(other);
        requireSame("numbers of minima", minima(), other.minima());
        for (int i = 0; i < minima.length(); i++) {
            minima.set(i, Math.min(minima.get(i), other.minima.get(i)));
        }
        findLargest();
    }

    /** The number of different keys. It is unbiased, with a relative standard error of 1/sqrt(k - 2). */
    public Estimate size() {
        double sum = 0;
        for (int i = 0; i < minima.length(); i++) {
            sum += Double.longBitsToDouble(minima.get(i));
        }
        return size(sum, minima());
    }

    static Estimate size(double sumOfMinima, int minima) {
        return sizeAround(minima * (minima - 1.0) / Math.max(sumOfMinima, Double.MIN_NORMAL * 0x1p64), minima);
    }

    long minimum(int index) {
        return minima.get(index);
    }

    static Estimate sizeAround(double estimate, int minima) {
        double factor = Math.exp(Shares.Z / Math.sqrt(minima - 1));
        return new Estimate(estimate, estimate / factor, estimate * factor);
    }

    /** How this set overlaps another. */
    public Overlap overlap(MinWiseSketch other) {
        return digest(Long.SIZE).overlap(other.digest(Long.SIZE));
    }

    /** The minima hashed to so many bits each, for sending, with the estimated size. 8 bits is a good choice. */
    public MinWiseDigest digest(int bits) {
        return new MinWiseDigest(seed, minima, bits, size().estimate(), false);
    }

    /** The same, when the number of different keys is known. That makes containment more precise. */
    public MinWiseDigest digest(int bits, long size) {
        return new MinWiseDigest(
                seed, minima, bits, (double) Arguments.range("the size", size, 0, Long.MAX_VALUE), true);
    }

    @Override
    int maxStoredBytes() {
        return Integer.BYTES + minima.length() * Long.BYTES;
    }

    @Override
    void write(ByteBuffer out) {
        minima.write(out.putInt(minima.length()));
    }

    static MinWiseSketch read(ByteBuffer in, long seed) {
        MinWiseSketch sketch = new MinWiseSketch(in.getInt(), seed);
        for (int i = 0; i < sketch.minima(); i++) {
            sketch.minima.set(i, Arguments.range("a minimum", in.getLong(), 0, NONE));
        }
        sketch.findLargest();
        return sketch;
    }
}
