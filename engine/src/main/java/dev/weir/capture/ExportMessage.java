package dev.weir.capture;

import java.nio.ByteBuffer;

/**
 * A NetFlow, IPFIX or sFlow message that a reader has found. Its bytes are valid only until the next one.
 *
 * @param kind whether it came over UDP, over TCP or from a file
 * @param sender 0.0.0.0 in a file
 * @param port the source port. Files that are read at the same time have a number here in which they differ
 * @param bytes the message, from the buffer's position to its limit
 * @param timeNanos when it was captured, or in a file when it was exported
 */
public record ExportMessage(Kind kind, IpAddress sender, int port, ByteBuffer bytes, long timeNanos) {
    /** How it came. */
    public enum Kind {
        /** In a UDP datagram. */
        DATAGRAM,
        /** Over a TCP connection. */
        STREAM,
        /** It has no bytes, and says that such a connection has ended. */
        END_OF_STREAM,
        /** From an IPFIX file. */
        STORED
    }
}
