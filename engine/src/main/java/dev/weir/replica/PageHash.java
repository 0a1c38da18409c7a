package dev.weir.replica;

import static org.agrona.UnsafeApi.getByte;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.internal.FixedHashes;

/**
 * The hash of a page, from the seed and the page's number, length and bytes. It is not linear, so that equal edits of
 * two pages do not cancel, and it has four chains of folded products, which run side by side.
 */
final class PageHash {
    private PageHash() {}

    static long of(long address, int length, long seed, long page) {
        long key = FixedHashes.draw(FixedHashes.mix(seed), page);
        long a = FixedHashes.draw(key, 0);
        long b = FixedHashes.draw(key, 1);
        long c = FixedHashes.draw(key, 2);
        long d = FixedHashes.draw(key, 3);
        int at = 0;
        for (; at + 64 <= length; at += 64) {
            long line = address + at;
            a = fold(getLong(line) ^ key, getLong(line + 8) ^ a);
            b = fold(getLong(line + 16) ^ key, getLong(line + 24) ^ b);
            c = fold(getLong(line + 32) ^ key, getLong(line + 40) ^ c);
            d = fold(getLong(line + 48) ^ key, getLong(line + 56) ^ d);
        }
        long hash = FixedHashes.mix(FixedHashes.mix(FixedHashes.mix(FixedHashes.mix(a + length) + b) + c) + d);
        for (; at < length; at++) {
            hash = FixedHashes.mix(hash + getByte(address + at));
        }
        return hash;
    }

    private static long fold(long a, long b) {
        return (a * b) ^ Math.multiplyHigh(a, b);
    }
}
