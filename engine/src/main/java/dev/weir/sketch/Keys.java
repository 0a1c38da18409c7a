package dev.weir.sketch;

import dev.weir.capture.KeyFields;
import dev.weir.internal.FixedHashes;
import java.text.Normalizer;

/** 64-bit keys for text and flows, the same in every release. Two of a billion things share one with chance 0.03. */
public final class Keys {
    /** What a sketch's keys stand for. */
    public enum Kind {
        /** Whole numbers, each of which is its own key. */
        NUMBER,
        /** Strings, hashed by {@link Keys#of(String)}. */
        TEXT,
        /** Flow keys, hashed by {@link Keys#of(KeyFields)}. */
        FLOW
    }

    private Keys() {}

    /** An accented letter gives the same key whether it is written as one character or as two. */
    public static long of(String text) {
        return FixedHashes.hash(Normalizer.normalize(text, Normalizer.Form.NFC), 0);
    }

    /** A hash of the addresses, protocol and ports. The two directions of a conversation get different keys. */
    public static long of(KeyFields flow) {
        long rest = ((flow.ipv6() ? 1L : 0L) << 40)
                | ((long) flow.protocol() << 32)
                | ((long) flow.sourcePort() << 16)
                | flow.destinationPort();
        long key = FixedHashes.mix(FixedHashes.draw(rest, 0) ^ flow.sourceHigh());
        key = FixedHashes.mix(key ^ flow.sourceLow());
        key = FixedHashes.mix(key ^ flow.destinationHigh());
        return FixedHashes.mix(key ^ flow.destinationLow());
    }
}
