package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.CharBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Objects;

/** A plain file. It may grow or be replaced meanwhile, as what was hashed then stays readable. */
record WholeHolding(Manifest manifest, FileChannel file, Path path, Stamp stamp) implements Holding {
    /** What changes when a file does. */
    record Stamp(Object identity, long length, Object modified, Object changed) {
        static Stamp of(Path file) throws IOException {
            boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
            BasicFileAttributes basic = Files.readAttributes(file, BasicFileAttributes.class);
            return new Stamp(
                    Objects.requireNonNullElse(basic.fileKey(), file),
                    basic.size(),
                    basic.lastModifiedTime(),
                    unix ? Files.getAttribute(file, "unix:ctime") : "");
        }
    }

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
    public FileChannel data() throws IOException {
        try {
            Stamp now = Stamp.of(path);
            if (now.identity.equals(stamp.identity)
                    && now.length <= stamp.length
                    && !now.modified.equals(stamp.modified)) {
                throw new IOException("it changed while it was being sent");
            }
            return file;
        } catch (NoSuchFileException deleted) {
            return file;
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
