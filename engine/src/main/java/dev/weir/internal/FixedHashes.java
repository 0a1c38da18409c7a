package dev.weir.internal;

/** Fixed 64-bit hashes, for keys that no adversary picks. Stored forms depend on them, so they never change. */
public final class FixedHashes {
    public static final long GOLDEN = 0x9E3779B97F4A7C15L;

    private FixedHashes() {}

    /** A permutation in which every bit affects every other, with the constants of SplitMix64. */
    public static long mix(long value) {
        long bits = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
        bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
        return bits ^ (bits >>> 31);
    }

    /** The inverse of {@link #mix}. */
    public static long unmix(long value) {
        long bits = (value ^ (value >>> 31) ^ (value >>> 62)) * 0x319642B2D24D8EC3L;
        bits = (bits ^ (bits >>> 27) ^ (bits >>> 54)) * 0x96DE1B173F119089L;
        return bits ^ (bits >>> 30) ^ (bits >>> 60);
    }

    /** Number {@code index} of the random sequence that starts at {@code seed}. */
    public static long draw(long seed, long index) {
        return mix(seed + GOLDEN * (index + 1));
    }

    /** Scales a hash to a number from 0 to {@code bound} - 1. */
    public static long below(long hash, long bound) {
        return Math.multiplyHigh(hash >>> 1, bound << 1);
    }

    /** Scales a hash to a number above 0 and at most 1. */
    public static double unit(long hash) {
        return (double) ((hash >>> 11) + 1) * 0x1p-53;
    }

    public static long hash(String text, long seed) {
        long hash = seed + GOLDEN * (text.length() + 1L);
        int at = 0;
        for (; at + 4 <= text.length(); at += 4) {
            long pair = ((long) text.charAt(at) << 16) | text.charAt(at + 1);
            hash = mix(hash ^ (pair << 32) ^ ((long) text.charAt(at + 2) << 16) ^ text.charAt(at + 3));
        }
        long word = 0;
        for (; at < text.length(); at++) {
            word = (word << Character.SIZE) | text.charAt(at);
        }
        return mix(hash ^ word);
    }
}
