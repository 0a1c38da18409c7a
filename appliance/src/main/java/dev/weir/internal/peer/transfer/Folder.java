package dev.weir.internal.peer.transfer;

import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A folder that no name leads out of. A name that tries is simply not found, which tells nothing of the outside. */
public final class Folder {
    public static final int MAX_NAME_BYTES = 4096;

    private final Path root;
    private final @Nullable OfferedStore store;

    public Folder(Path root) throws IOException {
        this(root, null);
    }

    private Folder(Path root, @Nullable OfferedStore store) throws IOException {
        this.root = root.toRealPath();
        this.store = store;
        if (!Files.isDirectory(this.root)) {
            throw new IOException(root + ": is not a folder");
        }
    }

    /** A service's closed windows and rollups, beside the files of a folder if one is given. */
    public static Folder withStore(@Nullable Path files, DataFolder data) throws IOException {
        OfferedStore store = new OfferedStore(data);
        if (files != null && store.contains(files.toRealPath())) {
            throw new IOException(files + ": --dir must not be in the --data folder, whose windows are offered anyway");
        }
        return new Folder(files == null ? data.root() : files, store);
    }

    /** Tells one folder from another. Not all that lies below it is offered, so go by {@link #namesIn}. */
    public Path root() {
        return root;
    }

    /**
     * The real path of something inside. Links are followed as long as they end inside. A name that is not there is
     * also looked for in its other Unicode forms.
     */
    public Path find(String name) throws IOException {
        try {
            Path given = Path.of(name);
            boolean climbs = StreamSupport.stream(given.spliterator(), false).anyMatch(Path.of("..")::equals);
            if (given.isAbsolute() || climbs) {
                throw new NoSuchFileException(name);
            } else if (store != null && OfferedStore.owns(given.normalize())) {
                return store.find(given.normalize());
            }
            Path real = NameForms.resolve(root, given).toRealPath();
            if (real.startsWith(root) && !real.equals(root) && (store == null || !store.contains(real))) {
                return real;
            }
        } catch (InvalidPathException | FileSystemException e) {
            throw new NoSuchFileException(name);
        }
        throw new NoSuchFileException(name);
    }

    /**
     * The last parts of the names in a folder inside, or with "" at the top, in no order. It fails rather than give
     * only some. Look at each with {@link #find}, which does not find links that lead out.
     */
    public List<String> namesIn(String name) throws IOException {
        Path given = Path.of(name).normalize();
        boolean top = given.toString().isEmpty();
        Path real = top ? root : find(name);
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(real)) {
            for (Path entry : entries) {
                Path inner = given.resolve(entry.getFileName());
                boolean offered = store == null
                        || (OfferedStore.owns(inner) ? !top && OfferedStore.offers(inner) : !store.contains(entry));
                if (offered) {
                    names.add(entry.getFileName().toString());
                }
            }
        } catch (DirectoryIteratorException e) {
            throw e.getCause();
        }
        if (top && store != null) {
            names.addAll(store.topNames());
        }
        return names;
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
        if (store != null) {
            listStore(store.topNames(), "", names);
        }
        Files.walkFileTree(root, new SimpleFileVisitor<>() {
            private int left = limit;

            @Override
            public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                String name = root.relativize(folder).toString();
                if (store != null && (store.contains(folder) || OfferedStore.owns(Path.of(name)))) {
                    return FileVisitResult.SKIP_SUBTREE;
                } else if (!name.endsWith(PartialFile.SUFFIX)) {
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

    private void listStore(List<String> entries, String prefix, BiConsumer<String, Boolean> names) throws IOException {
        for (String entry : entries) {
            if (OfferedStore.isFile(prefix + entry)) {
                names.accept(prefix + entry, true);
                continue;
            }
            try {
                listStore(namesIn(prefix + entry), prefix + entry + "/", names);
            } catch (NoSuchFileException deletedMeanwhile) {
                // Retention removes a day with its last window.
            }
        }
    }

    /** Opens a regular file to read. */
    public FileChannel open(String name) throws IOException {
        Path real = find(name);
        if (!Files.isRegularFile(real, LinkOption.NOFOLLOW_LINKS)) {
            throw new NoSuchFileException(name);
        }
        Path base = store != null && store.contains(real) ? store.root : root;
        try (DirectoryStream<Path> top = Files.newDirectoryStream(base)) {
            return top instanceof SecureDirectoryStream<Path> secure
                    ? open(secure, base.relativize(real))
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
