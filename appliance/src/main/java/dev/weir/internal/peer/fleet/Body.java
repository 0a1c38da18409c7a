package dev.weir.internal.peer.fleet;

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
