package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;

/** Tells, without writing, whether a service could make and fill a data folder. */
final class FolderCheck {
    /** With less, even the first window may not be stored. */
    private static final long LEAST_FREE = 16 << 20;

    private final Path root;
    private long used;

    FolderCheck(Path root) {
        this.root = root;
    }

    /** The folder, or the one above it in which it would be made. */
    private Path existing() {
        Path folder = root.toAbsolutePath();
        while (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
            folder = Objects.requireNonNull(folder.getParent());
        }
        return folder;
    }

    String access() throws IOException {
        Path folder = existing();
        if (!Files.isDirectory(folder)) {
            throw new IOException(folder + ": not a folder; give another --data");
        }
        requireWritable(folder);
        if (!Files.exists(root)) {
            return root + " will be made";
        }
        // One run under sudo leaves folders that the service's own user cannot write to.
        Files.walkFileTree(root.toRealPath(), new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(Path inner, BasicFileAttributes attributes) throws IOException {
                requireWritable(inner);
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                used += attributes.size();
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException e) throws IOException {
                if (e instanceof NoSuchFileException || file.endsWith("lost+found")) {
                    return FileVisitResult.CONTINUE;
                }
                throw e;
            }
        });
        requireWritable(DataFolder.lockFile(root));
        return root + " can be written";
    }

    /** A running service may have deleted it meanwhile. */
    private static void requireWritable(Path path) throws IOException {
        if (!Files.isWritable(path) && Files.exists(path)) {
            throw new IOException(path + ": the user " + System.getProperty("user.name") + " cannot write here; give"
                    + " the data folder to the service's user with 'chown -R', or choose another --data");
        }
    }

    /** Call it after {@link #access}. The limit is that of {@code --retain-size}. */
    String space(long limit, Console console) throws IOException {
        if (!Files.isDirectory(existing())) {
            return "";
        }
        long free = Files.getFileStore(existing()).getUsableSpace();
        if (free < LEAST_FREE) {
            throw new IOException(
                    root + ": only " + Text.bytes((double) free) + " are free; make room, or choose another --data");
        }
        if (limit != Long.MAX_VALUE && limit - used > free) {
            console.warn(
                    Text.bytes((double) free) + " are free, so the disk can fill before the store reaches its limit of "
                            + Text.bytes((double) limit) + "; lower --retain-size, or make room");
            return "";
        }
        return Text.bytes((double) free) + " free";
    }
}
