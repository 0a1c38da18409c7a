package dev.weir.internal.names;

import static dev.weir.internal.names.BigEndian.i32;
import static dev.weir.internal.names.BigEndian.u16;
import static dev.weir.internal.names.BigEndian.u8;

/**
 * Reads the addresses in the answer section of a DNS response (RFC 1035), as far as it was captured. Each gets the name
 * that was asked for, whatever aliases led to it.
 */
final class DnsResponse {
    static final int PORT = 53;

    private static final int HEADER = 12;
    private static final int RECORD_FIELDS = 10;
    private static final int A = 1;
    private static final int AAAA = 28;
    private static final int INTERNET = 1;
    private static final int IXFR = 251;
    private static final int AXFR = 252;
    private static final int POINTER = 0xC0;
    private static final int LONGEST_LABEL = 63;
    private static final int LONGEST_NAME = 255;

    /** Takes the addresses, each of 4 or 16 bytes. */
    interface Answers {
        void accept(String name, byte[] bytes, int at, int length, int ttlSeconds);
    }

    private DnsResponse() {}

    /** Whether these bytes can start the response to a standard query with one question. */
    static boolean mayStart(byte[] bytes, int from, int to) {
        return to - from < 6 || ((bytes[from + 2] & 0xF8) == 0x80 && u16(bytes, from + 4) == 1);
    }

    static void read(byte[] bytes, int from, int to, NameEscaper spelling, Answers answers) {
        if (to - from < HEADER || !mayStart(bytes, from, to)) {
            return;
        }
        int at = pastName(bytes, from + HEADER, to) + 4;
        // A zone's transfer has the addresses of other names than the question's.
        if (at > to || u16(bytes, at - 4) == IXFR || u16(bytes, at - 4) == AXFR) {
            return;
        }
        String name = null;
        for (int left = u16(bytes, from + 6); left > 0; left--) {
            int fields = pastName(bytes, at, to);
            int data = fields + RECORD_FIELDS;
            if (data > to || data + u16(bytes, data - 2) > to) {
                return;
            }
            int type = u16(bytes, fields);
            int length = u16(bytes, data - 2);
            if (((type == A && length == 4) || (type == AAAA && length == 16)) && u16(bytes, fields + 2) == INTERNET) {
                if (name == null && !spellQuestion(bytes, from, to, spelling)) {
                    return;
                }
                name = name == null ? spelling.name() : name;
                answers.accept(name, bytes, data, length, Math.max(0, i32(bytes, fields + 4)));
            }
            at = data + length;
        }
    }

    /** At least {@code to} if the name is cut short or malformed. */
    private static int pastName(byte[] bytes, int from, int to) {
        for (int at = from; at < to && at - from < LONGEST_NAME; ) {
            int label = u8(bytes, at);
            if (label == 0 || label > LONGEST_LABEL) {
                return label == 0 ? at + 1 : label >= POINTER ? at + 2 : to;
            }
            at += 1 + label;
        }
        return to;
    }

    private static boolean spellQuestion(byte[] bytes, int from, int to, NameEscaper spelling) {
        spelling.clear();
        int at = from + HEADER;
        // Pointers use up the allowance too, which ends a loop of them.
        for (int left = LONGEST_NAME; left > 0 && at + 1 < to; left--) {
            int label = u8(bytes, at);
            if (label == 0) {
                return !spelling.isEmpty();
            } else if (label >= POINTER) {
                at = from + (u16(bytes, at) & 0x3FFF);
            } else if (label <= LONGEST_LABEL && at + label < to) {
                spelling.label(bytes, at + 1, at + 1 + label);
                at += 1 + label;
                left -= label;
            } else {
                return false;
            }
        }
        return false;
    }
}
