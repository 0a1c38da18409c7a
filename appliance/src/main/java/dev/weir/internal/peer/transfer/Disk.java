package dev.weir.internal.peer.transfer;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Reads and writes of whole buffers. */
final class Disk {
    private Disk() {}

    static void read(FileChannel file, ByteBuffer into, long position) throws IOException {
        for (long at = position - into.position(); into.hasRemaining(); ) {
            if (file.read(into, at + into.position()) < 0) {
                throw new EOFException("it has become shorter");
            }
        }
    }

    static void write(FileChannel file, ByteBuffer from, long position) throws IOException {
        for (long at = position - from.position(); from.hasRemaining(); ) {
            file.write(from, at + from.position());
        }
    }

    /** All of a small file. Of a longer one, a byte more than the limit. */
    static byte[] readAll(FileChannel file, int limit) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate((int) Math.min(file.size(), limit + 1L));
        read(file, bytes, 0);
        return bytes.array();
    }

    static byte[] bytes(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(bytes);
        return bytes;
    }
}
