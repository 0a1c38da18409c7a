package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.StreamSupport;

/** A folder that no name leads out of. A name that tries is simply not found, which tells nothing of the outside. */
public final class Folder {
    public static final int MAX_NAME_BYTES = 4096;

    private final Path root;

    public Folder(Path root) throws IOException {
        this.root = root.toRealPath();
        if (!Files.isDirectory(this.root)) {
            throw new IOException(root + ": is not a folder");
        }
    }

    /** The real path of something inside. Links are followed as long as they end inside. */
    Path find(String name) throws IOException {
        try {
            Path given = Path.of(name);
            boolean climbs = StreamSupport.stream(given.spliterator(), false).anyMatch(Path.of("..")::equals);
            Path real =
                    given.isAbsolute() || climbs ? root : root.resolve(given).toRealPath();
            if (real.startsWith(root) && !real.equals(root)) {
                return real;
            }
        } catch (InvalidPathException | FileSystemException e) {
            throw new NoSuchFileException(name);
        }
        throw new NoSuchFileException(name);
    }

    public boolean hasFile(String name) {
        try {
            return Files.isRegularFile(find(name));
        } catch (IOException e) {
            return false;
        }
    }

    /** Whether a download of that name has begun. */
    public boolean hasPart(String name) {
        return hasFile(name + PartialFile.SUFFIX + "/" + PartialFile.MANIFEST);
    }

    /** Gives the names of up to so many files and downloads, with whether each is whole. Linked folders are skipped. */
    public void list(int limit, BiConsumer<String, Boolean> names) throws IOException {
        Files.walkFileTree(root, new SimpleFileVisitor<>() {
            private int left = limit;

            @Override
            public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                String name = root.relativize(folder).toString();
                if (!name.endsWith(PartialFile.SUFFIX)) {
                    return FileVisitResult.CONTINUE;
                }
                String download = name.substring(0, name.length() - PartialFile.SUFFIX.length());
                if (hasPart(download)) {
                    names.accept(download, false);
                }
                return FileVisitResult.SKIP_SUBTREE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                String name = root.relativize(file).toString();
                if (attributes.isRegularFile() || (attributes.isSymbolicLink() && hasFile(name))) {
                    names.accept(name, true);
                    left--;
                }
                return left > 0 ? FileVisitResult.CONTINUE : FileVisitResult.TERMINATE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException e) {
                return FileVisitResult.CONTINUE;
            }
        });
    }

    /** Opens a regular file to read. */
    FileChannel open(String name) throws IOException {
        Path real = find(name);
        if (!Files.isRegularFile(real, LinkOption.NOFOLLOW_LINKS)) {
            throw new NoSuchFileException(name);
        }
        try (DirectoryStream<Path> top = Files.newDirectoryStream(root)) {
            return top instanceof SecureDirectoryStream<Path> secure
                    ? open(secure, root.relativize(real))
                    : FileChannel.open(real, LinkOption.NOFOLLOW_LINKS);
        }
    }

    /** A step at a time, so that a link which is put in after the check is not followed. */
    private static FileChannel open(SecureDirectoryStream<Path> folder, Path rest) throws IOException {
        if (rest.getNameCount() == 1) {
            return (FileChannel)
                    folder.newByteChannel(rest, Set.of(StandardOpenOption.READ, LinkOption.NOFOLLOW_LINKS));
        }
        try (SecureDirectoryStream<Path> next = folder.newDirectoryStream(rest.getName(0), LinkOption.NOFOLLOW_LINKS)) {
            return open(next, rest.subpath(1, rest.getNameCount()));
        }
    }
}
