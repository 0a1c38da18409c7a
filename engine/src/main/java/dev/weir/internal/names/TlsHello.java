package dev.weir.internal.names;

import static dev.weir.internal.names.BigEndian.i32;
import static dev.weir.internal.names.BigEndian.u16;
import static dev.weir.internal.names.BigEndian.u8;

/** Finds the server's name (RFC 6066) in as much of a ClientHello (RFC 8446) as has come. For one thread. */
final class TlsHello {
    static final int HANDSHAKE_RECORD = 22;

    private static final int RECORD_HEADER = 5;
    private static final int MAJOR_VERSION = 3;
    private static final int CLIENT_HELLO = 1;

    /** Past the message's type and length, the version and the random bytes. */
    private static final int SESSION_ID = 4 + 2 + 32;

    private static final int SERVER_NAME = 0;
    private static final int HOST_NAME = 0;

    private final NameEscaper spelling;
    private final byte[] joined = new byte[StreamReassembly.LENGTH];

    TlsHello(NameEscaper spelling) {
        this.spelling = spelling;
    }

    /** Reads a hello that may be spread over several records, as it is over TCP. */
    Verdict inRecords(byte[] bytes, int from, int to) {
        int length = 0;
        int at = from;
        while (at < to && bytes[at] == HANDSHAKE_RECORD && (at + 1 == to || bytes[at + 1] == MAJOR_VERSION)) {
            if (at + RECORD_HEADER > to) {
                at = to;
            } else {
                int taken = Math.min(u16(bytes, at + 3), Math.min(to - at - RECORD_HEADER, joined.length - length));
                System.arraycopy(bytes, at + RECORD_HEADER, joined, length, taken);
                length += taken;
                at += RECORD_HEADER + taken;
            }
        }
        Verdict verdict = bare(joined, length);
        return verdict == Verdict.UNFINISHED && at < to ? Verdict.NAMELESS : verdict;
    }

    /** Reads a hello without records, as QUIC has it. */
    Verdict bare(byte[] hello, int length) {
        if ((length > 0 && hello[0] != CLIENT_HELLO) || (length > 4 && hello[4] != MAJOR_VERSION)) {
            return Verdict.NAMELESS;
        }
        if (length < 4) {
            return Verdict.UNFINISHED;
        }
        int declared = 4 + (i32(hello, 0) & 0xFFFFFF);
        int end = Math.min(length, declared);
        int at = SESSION_ID;
        // The session's id, the cipher suites, the compression methods, and the extensions' length.
        at += at < end ? 1 + u8(hello, at) : 1;
        at += at + 2 <= end ? 2 + u16(hello, at) : 2;
        at += at < end ? 1 + u8(hello, at) : 1;
        at += 2;
        while (at + 4 <= end) {
            int next = at + 4 + u16(hello, at + 2);
            if (u16(hello, at) == SERVER_NAME && next <= end) {
                return firstHost(hello, at + 6, next);
            }
            at = next;
        }
        return length < declared ? Verdict.UNFINISHED : Verdict.NAMELESS;
    }

    private Verdict firstHost(byte[] hello, int from, int to) {
        for (int at = from; at + 3 <= to; ) {
            int next = at + 3 + u16(hello, at + 1);
            if (hello[at] == HOST_NAME && next <= to) {
                return spelling.host(hello, at + 3, next);
            }
            at = next;
        }
        return Verdict.NAMELESS;
    }
}
