package dev.weir.internal.peer.sync;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.peer.transfer.Content;
import dev.weir.internal.peer.transfer.FileCopier;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.text.Text;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.List;

/**
 * One line of a {@link Listing}.
 *
 * @param name the path below the listing's top, which itself is ""
 * @param modified a file's time in nanoseconds since 1970, and 0 for all else
 * @param key a hash of all but the time
 */
record Entry(String name, Type type, Content content, long modified, long key) {
    /** What has a name. The order is part of the protocol. */
    enum Type {
        FOLDER,
        FILE,
        EXECUTABLE,
        /** A device, pipe or socket, or a link that is not followed. */
        SPECIAL,
        UNREADABLE;

        private static final List<Type> ALL = List.of(values());
    }

    private static final String NO_DIGEST = "0".repeat(64);
    private static final Content NOTHING = new Content(0, NO_DIGEST);

    static Entry of(String name, Type type) {
        return of(name, type, NOTHING, 0);
    }

    static Entry of(String name, Type type, Content content, long modified) {
        long named = FixedHashes.draw(FixedHashes.hash(name, content.shortDigest()), Type.ALL.indexOf(type));
        return new Entry(name, type, content, modified, FixedHashes.mix(named + content.length()));
    }

    static Content unhashed(long length) {
        return new Content(length, NO_DIGEST);
    }

    Entry modifiedAt(long time) {
        return new Entry(name, type, content, time, key);
    }

    boolean isFolder() {
        return type == Type.FOLDER;
    }

    boolean isFile() {
        return type == Type.FILE || type == Type.EXECUTABLE;
    }

    static String parentOf(String name) {
        return name.substring(0, Math.max(0, name.lastIndexOf('/')));
    }

    /** Joins two paths, of which either may be "". */
    static String join(String folder, String name) {
        return folder.isEmpty() || name.isEmpty() ? folder + name : folder + "/" + name;
    }

    /** Adds all but the time to a digest. */
    void addTo(MessageDigest digest) {
        byte[] text = (content.digest() + name).getBytes(StandardCharsets.UTF_8);
        digest.update(ByteBuffer.allocate(13 + text.length)
                .putInt(text.length)
                .put((byte) Type.ALL.indexOf(type))
                .putLong(content.length())
                .put(text)
                .array());
    }

    int maxBytes() {
        return 3 + 3 * name.length() + Content.BYTES + Long.BYTES;
    }

    void write(DataOutput out) throws IOException {
        out.writeUTF(name);
        out.writeByte(Type.ALL.indexOf(type));
        content.write(out);
        out.writeLong(modified);
    }

    /** Refuses a name that could lead out of a folder, or into a transfer's own files. */
    static Entry read(DataInput in) throws IOException {
        String name = in.readUTF();
        boolean sound = name.length() <= Folder.MAX_NAME_BYTES
                && name.indexOf(0) < 0
                && name.equals(new String(name.getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8));
        for (String part : name.split("/", -1)) {
            sound &= !part.isEmpty() && !part.equals(".") && !part.equals("..") && !isUnfinished(part);
        }
        if (!sound && !name.isEmpty()) {
            throw new FormatException("its listing has the bad name '" + Text.excerpt(name) + "'");
        }
        return of(
                name,
                Arguments.constant("the type of a file", Type.ALL, in.readByte()),
                Content.read(in),
                in.readLong());
    }

    static boolean isUnfinished(String name) {
        return name.endsWith(FileCopier.UNFINISHED);
    }
}
