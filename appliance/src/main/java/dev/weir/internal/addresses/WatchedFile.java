package dev.weir.internal.addresses;

import dev.weir.Detail;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The last sound contents of a file. Any thread may call. */
final class WatchedFile {
    /** Reads a kind of file. */
    interface Format {
        AddressTable read(Path file) throws IOException;
    }

    private final Path file;
    private final Format format;
    private final boolean canReread;
    private volatile AddressTable table;
    private volatile @Nullable String fault;

    /** The file as it was when it was last read, and at the last look. */
    private Map<String, Object> tried;

    private Map<String, Object> seen;

    WatchedFile(Path file, Format format) throws IOException {
        this.file = file;
        this.format = format;
        canReread = Files.isRegularFile(file);
        tried = stamp();
        seen = tried;
        table = format.read(file);
    }

    AddressTable table() {
        return table;
    }

    Optional<String> fault() {
        return Optional.ofNullable(fault).or(table::damage);
    }

    /** The change time shows a rewrite even by a program that puts the old modification time back. */
    private Map<String, Object> stamp() {
        try {
            return Files.readAttributes(file, "unix:dev,ino,size,lastModifiedTime,ctime");
        } catch (IOException absent) {
            return Map.of();
        }
    }

    /** Reads the file if it has changed, but not since the last look, as its writer may then still be at work. */
    synchronized void look() {
        Map<String, Object> before = seen;
        seen = stamp();
        if (!canReread || seen.equals(tried) || !seen.equals(before)) {
            return;
        }
        tried = seen;
        try {
            Runnable change = prepare();
            if (stamp().equals(tried)) {
                change.run();
            }
        } catch (NoSuchFileException e) {
            fail(file + ": no such file");
        } catch (AccessDeniedException e) {
            fail(file + ": permission denied");
        } catch (IOException e) {
            fail(String.valueOf(e.getMessage()));
        }
    }

    private void fail(String cause) {
        fault = "not reloaded, so its earlier contents stay: " + cause;
    }

    /** Reads and checks the file. The result puts it to use. */
    Runnable prepare() throws IOException {
        if (!canReread) {
            return () -> {};
        }
        Map<String, Object> stamp = stamp();
        AddressTable next;
        try {
            next = format.read(file);
        } catch (OutOfMemoryError e) {
            throw new IOException(file + ": does not fit the heap; WEIR_JAVA_OPTIONS=-Xmx8g, say, gives more", e);
        }
        for (Detail detail : table.details()) {
            if (!next.details().contains(detail)) {
                throw new IOException(file + ": no longer has " + (detail == Detail.AS ? "AS numbers" : "countries"));
            }
        }
        return () -> use(next, stamp);
    }

    private synchronized void use(AddressTable next, Map<String, Object> stamp) {
        table = next;
        tried = stamp;
        fault = null;
    }
}
