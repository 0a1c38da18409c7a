package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32C;

/**
 * The batches received for one segment. The checksum starts from the segment's SHA-256, so batches of another version
 * never pass. A reader skips a damaged record, and stops at a torn one.
 *
 * <pre>
 * | for each: length of the batch: 4 | source: 4 | CRC32C of hash, source and batch: 4 | batch |
 * </pre>
 */
final class SymbolLog {
    static final String SUFFIX = ".symbols";

    private static final int HEAD = 12;
    private static final int MAX_BATCH_BYTES = 1 << 21;
    private static final ThreadLocal<ByteBuffer> BUFFER =
            ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(MAX_BATCH_BYTES + HEAD));

    /** Takes a batch, which is valid until it returns. */
    interface Reader {
        void accept(int source, ByteBuffer batch) throws FormatException;
    }

    private SymbolLog() {}

    static void append(FileChannel log, ByteBuffer hash, int source, ByteBuffer batch) throws IOException {
        ByteBuffer head = ByteBuffer.allocate(HEAD).putInt(batch.remaining()).putInt(source);
        ByteBuffer[] parts = {head.putInt(checksum(hash, source, batch)).flip(), batch.slice()};
        while (parts[1].hasRemaining()) {
            log.write(parts);
        }
    }

    private static int checksum(ByteBuffer hash, int source, ByteBuffer batch) {
        CRC32C checksum = new CRC32C();
        checksum.update(hash.slice());
        checksum.update(ByteBuffer.allocate(Integer.BYTES).putInt(0, source));
        checksum.update(batch.slice());
        return (int) checksum.getValue();
    }

    /** Returns where the last sound record ends. */
    static long read(FileChannel log, ByteBuffer hash, Reader reader) throws IOException {
        ByteBuffer buffer = BUFFER.get();
        long sound = 0;
        for (long at = 0, size = log.size(); at + HEAD <= size; ) {
            Disk.read(log, buffer.clear().limit(HEAD), at);
            int length = buffer.getInt(0);
            int source = buffer.getInt(4);
            int checksum = buffer.getInt(8);
            if (length <= 0 || length > MAX_BATCH_BYTES || at + HEAD + length > size) {
                break;
            }
            Disk.read(log, buffer.clear().limit(length), at + HEAD);
            at += HEAD + length;
            if (source >= 0 && checksum(hash, source, buffer.flip()) == checksum) {
                reader.accept(source, buffer);
                sound = at;
            }
        }
        return sound;
    }
}
