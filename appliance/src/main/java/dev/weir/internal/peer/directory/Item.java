package dev.weir.internal.peer.directory;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;

/** Something that a node can hold. */
public record Item(Type type, String name) {
    /** Their positions are their codes. */
    public enum Type {
        FILE,
        /** A partial download. */
        PART,
        ADDRESS
    }

    private static final List<Type> TYPES = List.of(Type.values());

    /** What goes into filters and to home nodes. It is the same in every release. */
    long key() {
        return FixedHashes.hash(name, TYPES.indexOf(type));
    }

    void write(DataOutput out) throws IOException {
        out.writeByte(TYPES.indexOf(type));
        out.writeUTF(name);
    }

    static Item read(DataInput in) throws IOException {
        return new Item(Arguments.constant("the type of an item", TYPES, in.readByte()), in.readUTF());
    }
}
