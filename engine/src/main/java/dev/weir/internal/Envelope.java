package dev.weir.internal;

import dev.weir.FormatException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32C;

/**
 * The frame of Weir's own binary forms, each of which has its own version. Numbers are big-endian, and the checksum
 * covers all that comes before it.
 *
 * <pre>
 * | magic: 4 | version: 1 | body length: 4 | body | CRC32C: 4 |
 * </pre>
 */
public enum Envelope {
    SIGNATURE("WSIG", 1, "a file signature"),
    PATCH("WPAT", 1, "a patch"),
    SKETCH("WSKT", 1, "a sketch"),
    SKETCH_INDEX("WSKI", 1, "the index of a sketch store"),
    MANIFEST("WMAN", 1, "a manifest"),
    SOURCES("WSRC", 1, "a list of sources"),
    HASHES("WHSH", 1, "an index of hashes"),
    UPDATE("WUPD", 1, "a filter update"),
    SHARED_KEYS("WKEY", 1, "a sketch of shared keys"),
    SUMMARY("WSUM", 4, "a mergeable summary"),
    REPORT("WREP", 3, "a summary from 'weir report --save'"),
    TEMPLATES("WTPL", 1, "a collector's templates");

    /** Reads a body. It may throw what a {@link ByteBuffer} or a range check throws. */
    public interface Parser<T> {
        T parse(ByteBuffer body) throws FormatException;
    }

    private static final int HEAD = 9;

    private final int magic;
    private final int version;
    private final String what;

    Envelope(String magic, int version, String what) {
        this.magic = ByteBuffer.wrap(magic.getBytes(StandardCharsets.US_ASCII)).getInt();
        this.version = version;
        this.what = what;
    }

    /** Frames what was put into a buffer. */
    public byte[] seal(ByteBuffer body) {
        ByteBuffer whole = ByteBuffer.allocate(HEAD + body.position() + Integer.BYTES);
        whole.putInt(magic).put((byte) version).putInt(body.position()).put(body.flip());
        CRC32C checksum = new CRC32C();
        checksum.update(whole.array(), 0, whole.position());
        return whole.putInt((int) checksum.getValue()).array();
    }

    /** Whether some bytes start as this form does. The version byte tells it from text with the same letters. */
    public boolean starts(byte[] bytes) {
        return bytes.length > 4 && ByteBuffer.wrap(bytes).getInt() == magic && bytes[4] >= 0 && bytes[4] < '\t';
    }

    /** Reads a stream that holds one frame and nothing more. */
    public <T> T readWhole(InputStream in, int maxBody, Parser<T> parser) throws IOException {
        T value = read(in, maxBody, parser);
        requireEnd(in);
        return value;
    }

    public <T> T parse(byte[] bytes, int maxBody, Parser<T> parser) throws FormatException {
        try {
            return readWhole(new ByteArrayInputStream(bytes), maxBody, parser);
        } catch (FormatException e) {
            throw e;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads one frame, and leaves what follows it. */
    public <T> T read(InputStream in, int maxBody, Parser<T> parser) throws IOException {
        byte[] head = in.readNBytes(HEAD);
        int length = bodyLength(head);
        if (length < 0 || length > maxBody) {
            throw damaged("it claims " + Integer.toUnsignedString(length) + " bytes, and the limit is " + maxBody);
        }
        byte[] rest = in.readNBytes(length + Integer.BYTES);
        if (rest.length < length + Integer.BYTES) {
            throw new FormatException("is cut short: it has " + (HEAD + rest.length) + " of "
                    + (HEAD + length + Integer.BYTES) + " bytes");
        }
        CRC32C checksum = new CRC32C();
        checksum.update(head);
        checksum.update(rest, 0, length);
        if (ByteBuffer.wrap(rest).getInt(length) != (int) checksum.getValue()) {
            throw damaged("its checksum is wrong");
        }
        ByteBuffer body = ByteBuffer.wrap(rest, 0, length);
        try {
            T value = parser.parse(body);
            if (body.hasRemaining()) {
                throw damaged("it is longer than its fields say");
            }
            return value;
        } catch (BufferUnderflowException e) {
            throw damaged("it is shorter than its fields say");
        } catch (IllegalArgumentException e) {
            throw damaged(String.valueOf(e.getMessage()));
        }
    }

    private int bodyLength(byte[] head) throws FormatException {
        if (head.length == 0) {
            throw new FormatException("is empty, where " + what + " was expected");
        }
        if (head.length >= 4 && ByteBuffer.wrap(head).getInt() != magic) {
            for (Envelope other : values()) {
                if (other.starts(head)) {
                    throw new FormatException("is " + other.what + ", not " + what);
                }
            }
            throw new FormatException("is not " + what);
        }
        if (head.length < HEAD) {
            throw new FormatException("is cut short: it has only " + head.length + " bytes");
        }
        if (head[4] < 1 || head[4] > version) {
            throw new FormatException("is damaged, or from a newer Weir: it has format version " + (head[4] & 0xFF)
                    + ", and this one reads " + version);
        }
        return ByteBuffer.wrap(head).getInt(5);
    }

    public static void requireEnd(InputStream in) throws IOException {
        if (in.read() >= 0) {
            throw damaged("more bytes follow its end");
        }
    }

    public static FormatException damaged(String why) {
        return new FormatException("is damaged: " + why);
    }
}
