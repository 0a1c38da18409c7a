package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;

/** A plain file. It may grow, be replaced or change meanwhile: a segment is sent for as long as it is as hashed. */
record WholeCopy(Manifest manifest, FileChannel data, Path path, Stamp stamp) implements OpenCopy {
    @Override
    public Inventory inventory() {
        char[] held = new char[manifest.segments()];
        Arrays.fill(held, Inventory.WHOLE);
        return new Inventory(CharBuffer.wrap(held), false);
    }

    @Override
    public boolean hasWhole(int segment) {
        return true;
    }

    @Override
    public void check(int segment, ByteBuffer inputs) throws IOException {
        if (mayHaveChanged() && !manifest.matches(segment, inputs)) {
            throw new IOException("it changed while it was being sent");
        }
    }

    private boolean mayHaveChanged() throws IOException {
        try {
            return !Stamp.of(path).equals(stamp) || !stamp.isSettledAt(System.currentTimeMillis());
        } catch (NoSuchFileException deleted) {
            return false;
        }
    }

    @Override
    public void close() throws IOException {
        data.close();
    }
}
