package dev.weir.sketch;

import dev.weir.Estimate;
import dev.weir.internal.Arguments;
import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;

/**
 * A {@link MinWiseSketch} whose minima are shortened to b bits. It can be compared, but no longer changed. Different
 * minima now agree with chance 2^-b, which the estimate allows for.
 */
public final class MinWiseDigest extends Sketch {
    private final OffHeapLongs values;
    private final int bits;
    private final double size;
    private final boolean sizeIsExact;

    private MinWiseDigest(long seed, int minima, int bits, double size, boolean sizeIsExact) {
        super(seed);
        this.values = new OffHeapLongs(Arguments.range("the number of minima", minima, 2, MinWiseSketch.MAX_MINIMA));
        this.bits = (int) Arguments.range("the bits of a minimum", bits, 1, Long.SIZE);
        if (!(size >= 0 && size < Double.POSITIVE_INFINITY)) {
            throw new IllegalArgumentException("a set cannot have " + size + " keys");
        }
        this.size = size;
        this.sizeIsExact = sizeIsExact;
    }

    MinWiseDigest(long seed, OffHeapLongs minima, int bits, double size, boolean sizeIsExact) {
        this(seed, minima.length(), bits, size, sizeIsExact);
        for (int i = 0; i < values.length(); i++) {
            values.set(i, FixedHashes.draw(minima.get(i), i) & BitWriter.mask(bits));
        }
    }

    /** How many values it has: the k of the sketch that it was made from. */
    public int minima() {
        return values.length();
    }

    /** The width b to which each minimum was shortened. */
    public int bits() {
        return bits;
    }

    /** The number of different keys. */
    public Estimate size() {
        return sizeIsExact ? Estimate.exactly(size) : MinWiseSketch.sizeAround(size, minima());
    }

    /** How this set overlaps another. The digests may have different numbers of bits. */
    public Overlap overlap(MinWiseDigest other) {
        requireSameSeed(other);
        requireSame("numbers of minima", minima(), other.minima());
        if (size == 0 || other.size == 0) {
            return new Overlap(Estimate.exactly(size == other.size ? 1 : 0), Estimate.exactly(size == 0 ? 1 : 0));
        }
        int common = Math.min(bits, other.bits);
        int agreeing = 0;
        for (int i = 0; i < values.length(); i++) {
            agreeing += ((values.get(i) ^ other.values.get(i)) & BitWriter.mask(common)) == 0 ? 1 : 0;
        }
        double chance = Math.scalb(1.0, -common);
        Estimate resemblance = Shares.map(Shares.of(agreeing, minima()), share -> (share - chance) / (1 - chance), 1);
        return new Overlap(resemblance, containment(resemblance, other));
    }

    private Estimate containment(Estimate resemblance, MinWiseDigest other) {
        double ratio = other.size / size;
        Estimate share = Shares.map(resemblance, r -> r * (1 + ratio) / (1 + r), Math.min(1, ratio));
        int estimatedSizes = (sizeIsExact ? 0 : 1) + (other.sizeIsExact ? 0 : 1);
        double doubt = share.estimate() * Shares.Z * Math.sqrt(estimatedSizes / (minima() - 1.0));
        return new Estimate(
                share.estimate(),
                Math.max(0, share.estimate() - Math.hypot(share.estimate() - share.low(), doubt)),
                Math.min(1, share.estimate() + Math.hypot(share.high() - share.estimate(), doubt)));
    }

    @Override
    int maxStoredBytes() {
        return 15 + minima() * bits / Byte.SIZE;
    }

    @Override
    void write(ByteBuffer out) {
        out.putInt(minima()).put((byte) bits).putDouble(size).put((byte) (sizeIsExact ? 1 : 0));
        BitWriter packed = new BitWriter(out);
        for (int i = 0; i < values.length(); i++) {
            packed.write(values.get(i), bits);
        }
        packed.finish();
    }

    static MinWiseDigest read(ByteBuffer in, long seed) {
        MinWiseDigest digest = new MinWiseDigest(seed, in.getInt(), in.get(), in.getDouble(), in.get() != 0);
        BitReader packed = new BitReader(in);
        for (int i = 0; i < digest.minima(); i++) {
            digest.values.set(i, packed.read(digest.bits));
        }
        return digest;
    }
}
