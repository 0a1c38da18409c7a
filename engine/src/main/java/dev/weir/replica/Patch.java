package dev.weir.replica;

import dev.weir.internal.Digests;
import dev.weir.internal.Envelope;
import dev.weir.internal.Scratch;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.BitSet;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/**
 * The pages that turn a signed copy into the other one, with the SHA-256 of the outcome.
 *
 * <pre>
 * | envelope: the signed copy, new length: 8, pages: 4 | (page number: 4, bytes)... | SHA-256: 32 | CRC32C: 4 |
 * </pre>
 */
public final class Patch {
    /**
     * What a repair did.
     *
     * @param pagesWritten the pages that were not right already
     * @param lengthBefore the file's bytes before the repair
     * @param length its bytes now
     */
    public record Repair(long pagesWritten, long lengthBefore, long length) {}

    /** The patch is sound, but would not turn this file into the other copy. Nothing was changed. */
    public static final class MismatchException extends IOException {
        MismatchException(String message) {
            super(message);
        }
    }

    private Patch() {}

    /**
     * Writes the patch for a diagnosis of {@code file}, which is read once more. What has been added to its end since
     * is left out. The stream stays open.
     */
    public static void write(Diagnosis diagnosis, Path file, OutputStream to) throws IOException {
        if (diagnosis.outcome() == Diagnosis.Outcome.UNKNOWN) {
            throw new IllegalArgumentException("the diagnosis did not locate the pages");
        }
        long length = diagnosis.length();
        int pageSize = diagnosis.signed.pageSize();
        BitSet pages = diagnosis.pages.get(0, FileSignature.pagesIn(length, pageSize));
        try (FileChannel channel = PageScan.open(file)) {
            if (channel.size() < length) {
                throw new IOException(file + ": it became shorter while it was compared");
            }
            ByteBuffer header = ByteBuffer.allocate(PatchReader.HEADER);
            diagnosis.signed.write(header);
            to.write(Envelope.PATCH.seal(header.putLong(length).putInt(pages.cardinality())));
            CRC32C checksum = new CRC32C();
            DataOutputStream out =
                    new DataOutputStream(new CheckedOutputStream(new BufferedOutputStream(to, 1 << 16), checksum));
            MessageDigest digest = Digests.sha256();
            PageBuffer chunk = new PageBuffer(pageSize);
            byte[] bytes = new byte[chunk.bytes.capacity()];
            int page = pages.nextSetBit(0);
            for (long at = 0; at < length; at += bytes.length) {
                int count = chunk.read(channel, at, length);
                chunk.bytes.get(0, bytes, 0, count);
                digest.update(bytes, 0, count);
                for (; page >= 0 && (long) page * pageSize < at + count; page = pages.nextSetBit(page + 1)) {
                    int offset = (int) ((long) page * pageSize - at);
                    out.writeInt(page);
                    out.write(bytes, offset, Math.min(pageSize, count - offset));
                }
            }
            out.write(digest.digest());
            out.writeInt((int) checksum.getValue());
            out.flush();
        }
    }

    /**
     * Repairs the signed file or block device in place. Nothing is written until the whole patch is checked and the
     * outcome is known to have the other copy's SHA-256. After an interruption, the same call finishes the work.
     *
     * @throws dev.weir.FormatException when the patch is damaged
     * @throws MismatchException when it is not for this file
     */
    public static Repair repair(Path file, Path patch) throws IOException {
        try (FileChannel source = PageScan.open(patch)) {
            return Repairer.repair(file, Channels.newInputStream(source), source);
        }
    }

    /** As {@link #repair(Path, Path)}, from a stream, which is kept in a temporary file and stays open. */
    public static Repair repair(Path file, InputStream patch) throws IOException {
        try (FileChannel copy = Scratch.open()) {
            InputStream copying = new InputStream() {
                @Override
                public int read() throws IOException {
                    byte[] one = new byte[1];
                    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
                }

                @Override
                public int read(byte[] into, int offset, int length) throws IOException {
                    int count = patch.read(into, offset, length);
                    Channels.newOutputStream(copy).write(into, offset, Math.max(0, count));
                    return count;
                }
            };
            return Repairer.repair(file, copying, copy);
        }
    }
}
