package dev.weir.internal.peer.transfer;

import dev.weir.fountain.WorkingSet;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** A file that a node has open for one peer, whole or in part. */
interface OpenCopy extends Closeable {
    Manifest manifest();

    Inventory inventory() throws IOException;

    boolean hasWhole(int segment) throws IOException;

    /** Where the whole segments are. */
    FileChannel data() throws IOException;

    /** Throws if what was read of a whole segment is no longer what the manifest says. */
    default void check(int segment, ByteBuffer inputs) throws IOException {}

    /** Adds the symbols of a segment that is not whole. */
    default void load(int segment, WorkingSet into) throws IOException {}
}
