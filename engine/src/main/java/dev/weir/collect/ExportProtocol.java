package dev.weir.collect;

import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The protocols in which devices export flows. */
public enum ExportProtocol {
    /** NetFlow version 5. */
    NETFLOW5(24),
    /** NetFlow version 9, of RFC 3954. */
    NETFLOW9(20),
    /** IPFIX, of RFC 7011. */
    IPFIX(16),
    /** sFlow version 5. */
    SFLOW(28);

    static final int V5_RECORD = 48;

    /** The length of its shortest header. */
    final int header;

    ExportProtocol(int header) {
        this.header = header;
    }

    /** Its name in outputs, such as {@code netflow9}. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /**
     * The protocol of a datagram whose version and lengths are those of an export. This picks the exports out of other
     * traffic. The buffer's position stays.
     */
    public static Optional<ExportProtocol> of(ByteBuffer datagram) {
        ByteBuffer bytes = datagram.slice();
        int length = bytes.remaining();
        ExportProtocol protocol = length < Integer.BYTES ? null : starting(bytes.getInt(0));
        if (protocol == null || length < protocol.header) {
            return Optional.empty();
        }
        int stated = bytes.getChar(2);
        boolean fits =
                switch (protocol) {
                    case NETFLOW5 -> stated > 0 && zerosFrom(bytes, protocol.header + stated * V5_RECORD);
                    case NETFLOW9 -> startsSet(bytes, protocol.header, 0);
                    case IPFIX -> zerosFrom(bytes, stated) && startsSet(bytes, protocol.header, 2);
                    case SFLOW -> bytes.getInt(4) == 1 || bytes.getInt(4) == 2;
                };
        return fits ? Optional.of(protocol) : Optional.empty();
    }

    private static boolean zerosFrom(ByteBuffer bytes, int end) {
        int at = end;
        while (at < bytes.limit() && bytes.get(at) == 0) {
            at++;
        }
        return at == bytes.limit();
    }

    private static boolean startsSet(ByteBuffer bytes, int at, int templateSet) {
        if (at + 4 > bytes.limit()) {
            return false;
        }
        int id = bytes.getChar(at);
        int length = bytes.getChar(at + 2);
        return (id == templateSet || id == templateSet + 1 || id >= 256) && length >= 4 && at + length <= bytes.limit();
    }

    /** Goes by a message's first four bytes. sFlow's version takes all four, and the others' two. */
    static @Nullable ExportProtocol starting(int word) {
        return switch (word >>> 16) {
            case 0 -> word == 5 ? SFLOW : null;
            case 5 -> NETFLOW5;
            case 9 -> NETFLOW9;
            case 10 -> IPFIX;
            default -> null;
        };
    }
}
