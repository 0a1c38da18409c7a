package dev.weir.internal.peer.fleet;

import dev.weir.FormatException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Writes the arguments or the result of a call. */
public interface Body {
    Body EMPTY = out -> {};

    void write(DataOutput out) throws IOException;

    default byte[] toBytes() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            write(new DataOutputStream(bytes));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Reads the byte that starts a call's arguments. A later version is refused as an unknown operation is. */
    static void requireVersion(DataInput in, int latest) throws IOException {
        if (in.readUnsignedByte() > latest) {
            throw new Conversation.RefusedException("");
        }
    }

    /** Writes some bytes after their count. */
    static void writeBytes(DataOutput out, byte[] bytes) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    /** Reads what {@link #writeBytes} wrote, if it is no more than the limit. */
    static byte[] readBytes(DataInput in, int limit) throws IOException {
        int length = in.readInt();
        if (length < 0 || length > limit) {
            throw new FormatException("a part of a message claims " + length + " bytes, and may have " + limit);
        }
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return bytes;
    }

    /** The same, with the rest of the message as the limit. */
    static byte[] readBytes(DataInputStream in) throws IOException {
        return readBytes(in, in.available() - Integer.BYTES);
    }

    /** Reads what a body wrote. */
    interface Reader<T> {
        T read(DataInputStream in) throws IOException;

        default T fromBytes(byte[] bytes) {
            try {
                return read(new DataInputStream(new ByteArrayInputStream(bytes)));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
