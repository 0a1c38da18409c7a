package dev.weir.capture;

import java.nio.ByteBuffer;

/** Takes the NetFlow, IPFIX and sFlow messages that a reader finds. A message is valid only during the call. */
public interface ExportSink {
    /** A message that was captured on its way to a collector, between the buffer's position and its limit. */
    void accept(IpAddress from, ByteBuffer message, long arrivalNanos);

    /**
     * A message of an IPFIX file. Files that are read at the same time differ in their number, as each has templates of
     * its own. The number is below 256.
     */
    void acceptStored(int file, ByteBuffer message, long exportNanos);
}
