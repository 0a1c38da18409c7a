package dev.weir.collect;

import dev.weir.internal.AsciiBuffer;
import dev.weir.internal.FixedHashes;
import org.jspecify.annotations.Nullable;

/** The texts of recent addresses, so that a next hop is one string and not one for each flow. */
final class AddressTexts {
    private static final int BITS = 13;

    private final long[] halves = new long[2 << BITS];
    private final boolean[] families = new boolean[1 << BITS];
    private final @Nullable String[] texts = new String[1 << BITS];
    private final AsciiBuffer buffer = new AsciiBuffer(64);

    /** An address of zeros has no text. */
    @Nullable
    String of(boolean ipv6, long high, long low) {
        if ((high | low) == 0) {
            return null;
        }
        int slot = (int) (((high * FixedHashes.GOLDEN + low) * FixedHashes.GOLDEN) >>> (Long.SIZE - BITS));
        if (halves[2 * slot] != high || halves[2 * slot + 1] != low || families[slot] != ipv6) {
            halves[2 * slot] = high;
            halves[2 * slot + 1] = low;
            families[slot] = ipv6;
            buffer.clear();
            texts[slot] = buffer.address(ipv6, high, low).toString();
        }
        return texts[slot];
    }
}
