package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.transfer.ContentIndex;
import dev.weir.internal.peer.transfer.Folder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The file or folder that a sync writes. Only the user's own path to it may have links; none below it is followed. */
final class Destination {
    final Path top;
    final boolean isFolder;

    private List<String> unfinished = List.of();

    private Destination(Path top, boolean isFolder) {
        this.top = top;
        this.isFolder = isFolder;
    }

    /** A file goes into {@code given} if that is a folder. Nothing is made yet. */
    static Destination of(Path given, String name, boolean isFolder) throws IOException {
        if (!isFolder && Files.isDirectory(given)) {
            Path inside = given.toRealPath().resolve(Path.of(name).getFileName());
            if (Files.isDirectory(inside, LinkOption.NOFOLLOW_LINKS)) {
                throw new IOException(inside + ": is a folder, but " + name + " is a file");
            }
            return new Destination(inside, false);
        } else if (!Files.exists(given, LinkOption.NOFOLLOW_LINKS)) {
            Path parent = Objects.requireNonNull(given.toAbsolutePath().getParent());
            return new Destination(parent.toRealPath().resolve(given.getFileName()), isFolder);
        } else if (isFolder ? !Files.isDirectory(given) : !Files.isRegularFile(given)) {
            throw new IOException(given + (isFolder ? ": is not a folder" : ": is not a plain file"));
        }
        return new Destination(given.toRealPath(), isFolder);
    }

    /** The folder that holds the files. */
    Path folder() {
        return isFolder ? top : Objects.requireNonNull(top.getParent());
    }

    Listing scan(ContentIndex index) throws IOException {
        if (!Files.exists(top, LinkOption.NOFOLLOW_LINKS)) {
            return Listing.EMPTY;
        } else if (Files.isSymbolicLink(top)) {
            return Listing.EMPTY.changedTo(List.of(Entry.of("", Entry.Type.SPECIAL)));
        }
        FolderScan scan =
                new FolderScan(new Folder(folder()), folder().relativize(top).toString(), index, false);
        Listing listing = Listing.EMPTY.changedTo(scan.run());
        unfinished = scan.unfinished();
        return listing;
    }

    /** The names of unfinished transfers, as of the last scan. */
    List<String> unfinished() {
        return unfinished;
    }

    /** Where a name of a listing lies. It fails if a link has been put on the way there. */
    Path path(String name) throws IOException {
        try {
            Path path = top.resolve(name);
            Path parent = Objects.requireNonNull(path.getParent());
            if (!parent.toRealPath().equals(parent)) {
                throw new FileSystemException(path.toString(), null, "a link is in place of its folder");
            }
            return path;
        } catch (InvalidPathException e) {
            throw new FileSystemException(name, null, "the name needs a UTF-8 locale");
        }
    }

    /** A folder goes with whatever is left in it: unfinished transfers, and names that Java cannot spell. */
    void delete(String name) throws IOException {
        try (Stream<Path> all = Files.walk(path(name))) {
            for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(path);
            }
        } catch (NoSuchFileException e) {
            if (name.indexOf(0xFFFD) >= 0) {
                throw new FileSystemException(name, null, "its name is not UTF-8, so it cannot be deleted");
            }
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /**
     * Gives a file the time and executable bit of an entry. Its other permissions are those of the file that has the
     * entry's name now, so what was private stays so.
     */
    void setAttributes(Entry entry, Path file) throws IOException {
        Path target = path(entry.name());
        PosixFileAttributeView view =
                Files.getFileAttributeView(file, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
        PosixFileAttributes found = view.readAttributes();
        if (!found.isRegularFile()) {
            throw new FileSystemException(file.toString(), null, "it is no longer a plain file");
        }
        Set<PosixFilePermission> now = found.permissions();
        Set<PosixFilePermission> model = Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS)
                ? Files.readAttributes(target, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
                        .permissions()
                : now;
        char[] mode = PosixFilePermissions.toString(model).toCharArray();
        boolean executable = entry.type() == Entry.Type.EXECUTABLE;
        if (executable != model.contains(PosixFilePermission.OWNER_EXECUTE)) {
            for (int who = 0; who < mode.length; who += 3) {
                mode[who + 2] = executable && (who == 0 || mode[who] == 'r') ? 'x' : '-';
            }
        }
        // Not through the view, which would set only microseconds.
        Files.setLastModifiedTime(file, FileTime.from(entry.modified(), TimeUnit.NANOSECONDS));
        Set<PosixFilePermission> wanted = PosixFilePermissions.fromString(new String(mode));
        if (!wanted.equals(now)) {
            view.setPermissions(wanted);
        }
    }
}
