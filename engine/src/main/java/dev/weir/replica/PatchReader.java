package dev.weir.replica;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Digests;
import dev.weir.internal.Envelope;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** Steps through the pages of a {@link Patch}. */
final class PatchReader {
    static final int HEADER = SignedCopy.BYTES + Long.BYTES + Integer.BYTES;

    /** @param length that of the outcome */
    record Header(SignedCopy signed, long length, int pages) {
        Header {
            Arguments.range("the number of pages", pages, 0, FileSignature.pagesIn(length, signed.pageSize()));
        }
    }

    final Header header;
    /** The current page, of which {@link #size} bytes count. */
    final byte[] bytes;

    long position = -1;
    int size;

    private final CRC32C checksum = new CRC32C();
    private final InputStream in;
    private int pagesRead;

    PatchReader(InputStream raw) throws IOException {
        InputStream buffered = new BufferedInputStream(raw, 1 << 16);
        header = Envelope.PATCH.read(
                buffered, HEADER, body -> new Header(SignedCopy.read(body), body.getLong(), body.getInt()));
        bytes = new byte[header.signed().pageSize()];
        in = new CheckedInputStream(buffered, checksum);
    }

    /** Reads the next page, if there is one. */
    boolean next() throws IOException {
        if (pagesRead == header.pages()) {
            return false;
        }
        long next = (long) readInt() * bytes.length;
        if (next <= position || next >= header.length()) {
            throw Envelope.damaged("a page number is out of order");
        }
        position = next;
        size = (int) Math.min(bytes.length, header.length() - position);
        fill(bytes, size);
        pagesRead++;
        return true;
    }

    /** Reads and checks the rest, and returns the outcome's SHA-256. */
    byte[] finish() throws IOException {
        while (pagesRead < header.pages()) {
            next();
        }
        byte[] digest = fill(new byte[Digests.LENGTH], Digests.LENGTH);
        if ((int) checksum.getValue() != readInt()) {
            throw Envelope.damaged("its checksum is wrong");
        }
        Envelope.requireEnd(in);
        return digest;
    }

    private int readInt() throws IOException {
        return ByteBuffer.wrap(fill(new byte[Integer.BYTES], Integer.BYTES)).getInt();
    }

    private byte[] fill(byte[] into, int count) throws IOException {
        if (in.readNBytes(into, 0, count) < count) {
            throw new FormatException("is cut short, after " + pagesRead + " of its " + header.pages() + " pages");
        }
        return into;
    }
}
