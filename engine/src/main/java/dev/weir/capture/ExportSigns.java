package dev.weir.capture;

import java.nio.ByteBuffer;

/**
 * Tells flow exports from other payloads, whatever their port. A version number alone would let in one DNS message in
 * 20,000, so the lengths inside must also lead exactly to the end.
 */
final class ExportSigns {
    static final int IPFIX = 10;
    static final int IPFIX_HEADER = 16;

    private static final int NETFLOW_5_HEADER = 24;
    private static final int NETFLOW_5_RECORD = 48;
    private static final int NETFLOW_9_HEADER = 20;
    private static final int FIRST_DATA_SET = 256;

    private ExportSigns() {}

    /** Judges a payload of {@code length} bytes, of which the buffer may hold only the first. Its position is 0. */
    static boolean isExport(ByteBuffer start, int length) {
        if (start.limit() < 8) {
            return false;
        }
        int second = start.getChar(2);
        return switch (start.getChar(0)) {
            case 0 -> second == 5 && isSflow(start, length);
            case 5 -> isNetFlow5(start, length, NETFLOW_5_HEADER + second * NETFLOW_5_RECORD);
            case 9 -> second <= length && hasSets(start, NETFLOW_9_HEADER, length, 0);
            case IPFIX ->
                second <= length && hasSets(start, IPFIX_HEADER, second, 2) && areZeros(start, second, length);
            default -> false;
        };
    }

    /** Whether an IPFIX message of any length may start at the buffer's start. */
    static boolean startsIpfix(ByteBuffer start) {
        return start.limit() >= 4 && start.getChar(0) == IPFIX && hasSets(start, IPFIX_HEADER, start.getChar(2), 2);
    }

    /** It has only one length to go by, so a header that reads as that of one DNS question is left out too. */
    private static boolean isNetFlow5(ByteBuffer start, int length, int end) {
        return end > NETFLOW_5_HEADER && end <= length && areZeros(start, end, length) && start.getInt(4) != 0x1_0000;
    }

    private static boolean hasSets(ByteBuffer start, int first, int length, int templateSet) {
        int at = first;
        while (at + 4 <= Math.min(length, start.limit())) {
            if (start.getInt(at) == 0) {
                return at > first && areZeros(start, at, length);
            }
            int id = start.getChar(at);
            int setLength = start.getChar(at + 2);
            if (setLength < 4 || (id < FIRST_DATA_SET && (id & ~1) != templateSet)) {
                return false;
            }
            at += setLength;
        }
        return at > first ? at <= length && (length > start.limit() || areZeros(start, at, length)) : at + 4 <= length;
    }

    private static boolean areZeros(ByteBuffer start, int from, int to) {
        for (int at = from; at < Math.min(to, start.limit()); at++) {
            if (start.get(at) != 0) {
                return false;
            }
        }
        return true;
    }

    private static boolean isSflow(ByteBuffer start, int length) {
        int addressType = start.getInt(4);
        int first = addressType == 0 ? 24 : addressType == 1 ? 28 : 40;
        if (addressType < 0 || addressType > 2 || first + 8 > length) {
            return false;
        }
        if (first > start.limit()) {
            return true;
        }
        int samples = start.getInt(first - 4);
        long at = first;
        int left = samples;
        for (; left > 0 && at + 8 <= start.limit(); left--) {
            at += 8 + ((Integer.toUnsignedLong(start.getInt((int) at + 4)) + 3) & ~3);
        }
        return samples > 0 && at + 8L * left <= length + 3 && (left == 0 || length > start.limit());
    }
}
