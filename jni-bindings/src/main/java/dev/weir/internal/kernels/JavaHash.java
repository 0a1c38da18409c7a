package dev.weir.internal.kernels;

import static org.agrona.UnsafeApi.getLong;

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
    static int ipv4(long addresses, long key, long start, long word, long last, long factor) {
        return (int) fold(fold(addresses ^ word, (key & KeyWord.KEY_BITS) ^ start) ^ last, factor);
    }

    /** Folds IPv6 addresses into a word, which is then hashed as those of IPv4 are. */
    static long narrow(long addresses, long start, long word) {
        long state = fold(getLong(addresses) ^ word, getLong(addresses + 8) ^ start);
        return fold(getLong(addresses + 16) ^ word, getLong(addresses + 24) ^ state);
    }

    private static long fold(long a, long b) {
        return (a * b) ^ Math.multiplyHigh(a, b);
    }
}
