package dev.weir.flow;

import dev.weir.capture.KeyFields;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.Layout;

/**
 * The fifth word of a key, after the two addresses. The table keeps a flow's flags in its spare top bits.
 *
 * <pre>
 * 63      60 59       48 47   41   40   39      32 31         16 15              0
 * | table's | TCP flags |   0   | IPv6 | protocol | source port | destination port |
 * </pre>
 */
final class KeyWord {
    static final int FLAGS_SHIFT = 48;
    static final long KEY_BITS = Kernels.KEY_BITS;

    private static final long IPV6 = 1L << 40;

    private KeyWord() {}

    static long of(KeyFields key) {
        long ports = ((long) key.sourcePort() << 16) | key.destinationPort();
        return (key.ipv6() ? IPV6 : 0) | ((long) key.protocol() << 32) | ports;
    }

    static void spread(long word, long[] row) {
        row[Layout.COLUMN_IP_VERSION] = ipv6(word) ? 6 : 4;
        row[Layout.COLUMN_PROTOCOL] = protocol(word);
        row[Layout.COLUMN_SRC_PORT] = sourcePort(word);
        row[Layout.COLUMN_DST_PORT] = destinationPort(word);
        row[Layout.COLUMN_TCP_FLAGS] = tcpFlags(word);
    }

    static boolean ipv6(long word) {
        return (word & IPV6) != 0;
    }

    static int protocol(long word) {
        return (int) (word >>> 32) & 0xFF;
    }

    static int sourcePort(long word) {
        return (int) word >>> 16;
    }

    static int destinationPort(long word) {
        return (int) word & 0xFFFF;
    }

    static int tcpFlags(long word) {
        return (int) (word >>> FLAGS_SHIFT) & 0x0FFF;
    }
}
