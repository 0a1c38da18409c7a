package dev.weir.collect;

import java.util.Locale;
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
