package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Digests;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.HexFormat;

/**
 * Names a file's bytes: equal contents are equal files.
 *
 * @param digest the SHA-256 of the file's {@link Manifest}, in hexadecimal
 */
public record Content(long length, String digest) {
    /** The size of what {@link #write} writes. */
    public static final int BYTES = Long.BYTES + Digests.LENGTH;

    public static Content read(DataInput in) throws IOException {
        long length = in.readLong();
        if (length < 0 || length > Manifest.MAX_LENGTH) {
            throw new FormatException("a file's length is " + length);
        }
        byte[] digest = new byte[Digests.LENGTH];
        in.readFully(digest);
        return new Content(length, HexFormat.of().formatHex(digest));
    }

    public void write(DataOutput out) throws IOException {
        out.writeLong(length);
        out.write(HexFormat.of().parseHex(digest));
    }

    /** The first 64 bits of the digest. */
    public long shortDigest() {
        return HexFormat.fromHexDigitsToLong(digest, 0, 16);
    }
}
