package dev.weir.internal.kernels;

/** The twin of {@code native/hash.h}. */
final class JavaHash {
    private JavaHash() {}

    static long mix(long value) {
        long z = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
        z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
        return z ^ (z >>> 31);
    }

    static long draw(long seed, long index) {
        return mix(seed + (index + 1) * 0x9E3779B97F4A7C15L);
    }

    /** The keys are the first four draws from the secret. */
    static int pair(long a, long b, long start, long word, long last, long factor) {
        return (int) fold(fold(a ^ word, b ^ start) ^ last, factor);
    }

    /** Folds IPv6 addresses into a word, which is then hashed as those of IPv4 are. */
    static long narrow(
            long sourceHigh, long sourceLow, long destinationHigh, long destinationLow, long start, long word) {
        return fold(destinationHigh ^ word, destinationLow ^ fold(sourceHigh ^ word, sourceLow ^ start));
    }

    private static long fold(long a, long b) {
        return (a * b) ^ Math.multiplyHigh(a, b);
    }
}
