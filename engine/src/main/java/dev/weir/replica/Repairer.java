package dev.weir.replica;

import dev.weir.internal.Digests;
import dev.weir.internal.FileKinds;
import dev.weir.internal.Locks;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.util.Arrays;

/**
 * Applies a patch in two passes: a rehearsal in memory, then the writes. There is no journal. Pages outside the patch
 * never change, so the rehearsal gives the same outcome however far an earlier repair came.
 */
final class Repairer {
    /** The unit in which a killed write reaches the file. */
    private static final int BLOCK = 4096;

    private Repairer() {}

    /** @param again holds the patch once {@code patch} has been read to its end */
    static Patch.Repair repair(Path file, InputStream patch, FileChannel again) throws IOException {
        try (FileChannel channel = PageScan.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            PatchReader reader = new PatchReader(patch);
            lock(channel, file);
            long before = channel.size();
            long after = reader.header.length();
            requireLength(reader.header, before, FileKinds.isBlockDevice(file));
            rehearse(channel, before, reader);
            try {
                long written = write(channel, new PatchReader(Channels.newInputStream(again.position(0))));
                // The length changes last when it shrinks, so that the pages are safe before any byte is given up.
                channel.force(true);
                if (after < before) {
                    channel.truncate(after).force(true);
                }
                return new Patch.Repair(written, before, after);
            } catch (IOException e) {
                throw new IOException(
                        file + " is partly repaired, and the same patch will finish it: " + e.getMessage(), e);
            }
        }
    }

    private static void lock(FileChannel channel, Path file) throws IOException {
        if (!Locks.tryLock(channel)) {
            throw new FileSystemException(file.toString(), null, "another program has it locked");
        }
    }

    private static void requireLength(PatchReader.Header header, long length, boolean device) throws IOException {
        long signed = header.signed().length();
        if (length != signed && length != header.length() && (length < signed || length > header.length())) {
            throw new Patch.MismatchException(
                    "the patch is for a file of " + signed + " bytes, and this one has " + length);
        }
        if (device && length != header.length()) {
            throw new Patch.MismatchException(
                    "the other copy has " + header.length() + " bytes, and this device cannot change from " + length);
        }
    }

    private static void rehearse(FileChannel file, long length, PatchReader patch) throws IOException {
        SignedCopy signed = patch.header.signed();
        long outcomeLength = patch.header.length();
        PageBuffer chunk = new PageBuffer(signed.pageSize());
        byte[] bytes = new byte[chunk.bytes.capacity()];
        MessageDigest outcome = Digests.sha256();
        long fingerprint = 0;
        boolean begun = patch.header.pages() == 0 && length == outcomeLength;
        boolean more = patch.next();
        // A byte that neither the file nor the patch has ends the walk, however long the patch claims to be.
        for (long at = 0; at < length || (more && patch.position == at); at += bytes.length) {
            int count = chunk.read(file, at, length);
            fingerprint += Arrays.stream(chunk.hashes, 0, chunk.hash(at, signed.covered(), signed.seed()))
                    .sum();
            chunk.bytes.get(0, bytes, 0, count);
            int filled = count;
            for (; more && patch.position < at + bytes.length; more = patch.next()) {
                int offset = (int) (patch.position - at);
                begun = begun || hasBlockOf(patch, bytes, offset, count);
                System.arraycopy(patch.bytes, 0, bytes, offset, patch.size);
                filled = offset <= filled ? Math.max(filled, offset + patch.size) : filled;
            }
            outcome.update(bytes, 0, (int) Math.max(0, Math.min(filled, outcomeLength - at)));
        }
        boolean right = MessageDigest.isEqual(patch.finish(), outcome.digest());
        boolean asSigned = length == signed.length() && fingerprint == signed.fingerprint();
        if (asSigned && !right) {
            throw new Patch.MismatchException(
                    "the patch lacks a page that differs, so the outcome would not have the other copy's"
                            + " SHA-256; sign and compare again");
        }
        // A patch with every page would give the right outcome on any file, so that alone proves nothing.
        if (!asSigned && !(right && begun)) {
            throw new Patch.MismatchException(
                    "the patch is for another file, or this one has changed since it was signed");
        }
    }

    private static boolean hasBlockOf(PatchReader patch, byte[] bytes, int offset, int count) {
        for (int from = 0; from < patch.size; from += BLOCK) {
            int to = Math.min(from + BLOCK, patch.size);
            if (offset + to <= count && Arrays.equals(patch.bytes, from, to, bytes, offset + from, offset + to)) {
                return true;
            }
        }
        return false;
    }

    /** Writes only the blocks that differ, and takes what lies past the end for zeros, so that holes stay holes. */
    private static long write(FileChannel file, PatchReader patch) throws IOException {
        ByteBuffer old = ByteBuffer.allocate(patch.bytes.length);
        long written = 0;
        while (patch.next()) {
            file.read(old.clear().limit(patch.size), patch.position);
            Arrays.fill(old.array(), old.position(), patch.size, (byte) 0);
            boolean differs = old.hasRemaining();
            for (int from = 0; from < patch.size; from += BLOCK) {
                int to = Math.min(from + BLOCK, patch.size);
                if (!Arrays.equals(patch.bytes, from, to, old.array(), from, to)) {
                    differs = true;
                    writeAll(file, ByteBuffer.wrap(patch.bytes, from, to - from), patch.position);
                }
            }
            written += differs ? 1 : 0;
        }
        patch.finish();
        if (file.size() < patch.header.length()) {
            writeAll(file, ByteBuffer.allocate(1), patch.header.length() - 1);
        }
        return written;
    }

    /** @param start where in the file the buffer's first byte belongs, whatever its position */
    private static void writeAll(FileChannel file, ByteBuffer bytes, long start) throws IOException {
        while (bytes.hasRemaining()) {
            file.write(bytes, start + bytes.position());
        }
    }
}
