package dev.weir.internal.detect;

import dev.weir.internal.FixedHashes;

/**
 * Remembers which ports of which hosts a host has tried, and whether they answered. From that it also learns whether
 * the link shows both directions. A contact has one place, and a newer one takes it.
 *
 * <pre>
 * | fingerprint: 34 bits | second last seen: 23 | sampling level: 5 | state: 2 |
 * </pre>
 */
final class TriedPorts {
    static final int UNKNOWN = 0;
    static final int ASKED = 1;
    static final int ANSWERED = 2;
    /** The target has spoken, and nothing was seen going to it. */
    static final int HEARD = 3;

    private static final int SIZE = 1 << 18;
    private static final int LEVEL_SHIFT = 2;
    private static final int SECOND_SHIFT = 7;
    private static final int FINGERPRINT_SHIFT = 30;
    private static final int SECOND_BITS = FINGERPRINT_SHIFT - SECOND_SHIFT;
    /** Longer than the rounds of a poller, whose targets thus count once. */
    private static final int MEMORY_SECONDS = 1000;

    private static final int ENOUGH_EVIDENCE = 8;
    private static final int MOST_EVIDENCE = 1024;

    private final long[] contacts = new long[SIZE];
    private int conversations;
    private int seenBothWays;

    /**
     * Decides which contacts are looked at: those whose first {@code level} bits are 0. It is the same for a question
     * and its answer, and for every try, whatever the port of the host that asks.
     */
    static long lot(long bothAddresses, int port) {
        return (bothAddresses * 0xBF58476D1CE4E5B9L + port) * FixedHashes.GOLDEN;
    }

    /** The bits that must be 0 in a lot. */
    static long mask(int level) {
        return ~(-1L >>> level);
    }

    static long key(Host asker, Host target, int protocol, int port) {
        return HeavyKeyTable.key(asker.id(), target.id() * FixedHashes.GOLDEN + ((protocol << 16) | port));
    }

    int state(long key, long second) {
        long contact = contacts[placeOf(key)];
        int unused = Long.SIZE - SECOND_BITS;
        long age = (second - (contact >>> SECOND_SHIFT)) << unused >> unused;
        return (contact ^ key) >>> FINGERPRINT_SHIFT == 0 && Math.abs(age) <= MEMORY_SECONDS
                ? (int) contact & 3
                : UNKNOWN;
    }

    /** The sampling level at which a known contact was noted. */
    int level(long key) {
        return (int) contacts[placeOf(key)] >>> LEVEL_SHIFT & 31;
    }

    void put(long key, long second, int level, int state) {
        long time = second & ((1L << SECOND_BITS) - 1);
        contacts[placeOf(key)] = (key >>> FINGERPRINT_SHIFT << FINGERPRINT_SHIFT)
                | (time << SECOND_SHIFT)
                | ((long) level << LEVEL_SHIFT)
                | state;
    }

    private static int placeOf(long key) {
        return (int) (key >>> 1) & (SIZE - 1);
    }

    /** Notes a conversation that surely had two sides, and whether the other was seen. */
    void noteConversation(boolean bothWays) {
        seenBothWays += bothWays ? 1 : 0;
        if (++conversations == MOST_EVIDENCE) {
            conversations /= 2;
            seenBothWays /= 2;
        }
    }

    boolean isOneWay() {
        return conversations >= ENOUGH_EVIDENCE && !isTwoWay();
    }

    /** On a quiet link neither this nor the opposite may be known. */
    boolean isTwoWay() {
        return conversations >= ENOUGH_EVIDENCE && 4 * seenBothWays >= conversations;
    }
}
