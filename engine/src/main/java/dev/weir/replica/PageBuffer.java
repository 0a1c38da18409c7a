package dev.weir.replica;

import dev.weir.internal.Platform;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import org.agrona.BufferUtil;

/** A buffer of whole pages of a file, for one thread. */
final class PageBuffer {
    /** Small enough that the bytes are still in the core's own cache when they are hashed. */
    private static final int BYTES = 256 << 10;

    final ByteBuffer bytes;
    final long[] hashes;
    private final int pageSize;

    PageBuffer(int pageSize) {
        Platform.requireOffHeapAccess();
        this.pageSize = pageSize;
        bytes = ByteBuffer.allocateDirect(capacity(pageSize));
        hashes = new long[bytes.capacity() / pageSize];
    }

    static int capacity(int pageSize) {
        return Math.max(1, BYTES / pageSize) * pageSize;
    }

    static long pages(long length, int pageSize) {
        return length == 0 ? 0 : (length - 1) / pageSize + 1;
    }

    /** Fills the chunk from a position, but not past {@code end}, and returns the number of bytes. */
    int read(FileChannel file, long position, long end) throws IOException {
        bytes.clear().limit((int) Math.max(0, Math.min(bytes.capacity(), end - position)));
        while (bytes.hasRemaining()) {
            if (file.read(bytes, position + bytes.position()) < 0) {
                throw new IOException("the file became shorter while it was read");
            }
        }
        return bytes.flip().limit();
    }

    /** Fills the chunk, unless the stream ends first. */
    int read(ReadableByteChannel stream) throws IOException {
        bytes.clear();
        int count = 0;
        while (bytes.hasRemaining() && count >= 0) {
            count = stream.read(bytes);
        }
        return bytes.flip().limit();
    }

    /** Hashes the pages of what was read from {@code position}, up to {@code end} in the file, and counts them. */
    int hash(long position, long end, long seed) {
        long address = BufferUtil.address(bytes);
        int length = (int) Math.max(0, Math.min(bytes.limit(), end - position));
        long firstPage = position / pageSize;
        int count = 0;
        try {
            for (int at = 0; at < length; at += pageSize, count++) {
                hashes[count] = PageHash.of(address + at, Math.min(pageSize, length - at), seed, firstPage + count);
            }
        } finally {
            Reference.reachabilityFence(bytes);
        }
        return count;
    }
}
