package dev.weir.internal.names;

import java.util.BitSet;

/** The first bytes of a stream, joined from pieces that come in any order. A later copy of a byte changes nothing. */
final class StreamReassembly {
    /** A TLS record of the greatest length, and some more. */
    static final int LENGTH = 18 << 10;

    /** Each piece has the message parsed anew, so its work is limited: in bytes, and so many a piece. */
    private static final int MOST_WORK = 160 << 10;

    private static final int WORK_OF_A_PIECE = 256;
    private static final int CONVINCING = 16;

    final byte[] bytes = new byte[LENGTH];

    /** Over TCP: the sequence number of byte 0. */
    int origin;

    /** Where the message starts, or -1 while no piece has looked like a start. */
    int start;

    /** Over QUIC: the connection id that the keys come from. Its length is -1 until a packet has been opened. */
    final byte[] connectionId = new byte[QuicInitials.LONGEST_ID];

    int connectionIdLength;

    private final BitSet present = new BitSet(LENGTH);
    private int work;

    void reset(int newOrigin, int newStart) {
        origin = newOrigin;
        start = newStart;
        connectionIdLength = -1;
        work = 0;
        present.clear();
    }

    /** Leaves out what lies before byte 0 or past the end. */
    void put(long offset, byte[] piece, int from, int to) {
        int end = (int) Math.max(0, Math.min(LENGTH, offset + to - from));
        int first = (int) Math.min(end, Math.max(0, offset));
        for (int at = present.nextClearBit(first); at < end; at = present.nextClearBit(at)) {
            int known = present.nextSetBit(at);
            int stop = known < 0 ? end : Math.min(known, end);
            System.arraycopy(piece, (int) (from + at - offset), bytes, at, stop - at);
            present.set(at, stop);
        }
    }

    /** Where the first gap after the start is. */
    int end() {
        return present.nextClearBit(start);
    }

    /** Whether these may well be no message at all. A few bytes of any protocol can look like the start of one. */
    boolean isGuess() {
        return connectionIdLength < 0 && (start < 0 || end() - start < CONVINCING);
    }

    /** Counts one more piece, and tells whether it is worth waiting for another. */
    boolean mayGrow() {
        work += WORK_OF_A_PIECE + (start < 0 ? 0 : end() - start);
        return work < MOST_WORK && (start < 0 || end() < LENGTH);
    }
}
