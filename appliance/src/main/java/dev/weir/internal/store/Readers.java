package dev.weir.internal.store;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets queries and the deleting of joined windows take turns, by a lock on the file {@code readers}. It is a courtesy:
 * a query that goes without and loses a file starts again. There is one for each folder in a process, as a process
 * that closes a file loses all its locks on it.
 */
public final class Readers {
    /** Work during which no query starts. */
    public interface Change {
        void make() throws IOException;
    }

    private static final Map<Path, Readers> ALL = new HashMap<>();
    private static final int LOCK_TRIES = 400;
    private static final long PAUSE_NANOS = 5_000_000;

    private final Path file;
    private int holds;
    private @Nullable FileChannel shared;

    private Readers(Path file) {
        this.file = file;
    }

    public static Readers of(DataFolder data) {
        Path file = data.readers().toAbsolutePath().normalize();
        synchronized (ALL) {
            Readers readers = ALL.get(file);
            if (readers == null) {
                readers = new Readers(file);
                ALL.put(file, readers);
            }
            return readers;
        }
    }

    /** The service makes the file, as a query may not write. */
    public synchronized void prepare() {
        try {
            Files.createFile(file);
        } catch (IOException thereOrNoRoom) {
            // A change tries again.
        }
    }

    /** Close the result once. */
    synchronized Closeable hold() {
        holds++;
        try {
            if (shared == null) {
                shared = FileChannel.open(file);
                for (int i = 0; i < LOCK_TRIES && shared.tryLock(0, Long.MAX_VALUE, true) == null; i++) {
                    LockSupport.parkNanos(PAUSE_NANOS);
                }
            }
        } catch (IOException | OverlappingFileLockException goesWithout) {
            // As in a backup, where nothing is joined.
        }
        return new Closeable() {
            @Override
            public void close() throws IOException {
                release();
            }
        };
    }

    private synchronized void release() throws IOException {
        if (--holds == 0) {
            unlock();
        }
    }

    private void unlock() throws IOException {
        FileChannel channel = shared;
        shared = null;
        if (channel != null) {
            channel.close();
        }
    }

    /** Makes a change unless a query is under way, in this process or in another, and says whether it did. */
    public synchronized boolean tryChange(boolean despiteOwn, boolean despiteOthers, Change change) throws IOException {
        if (holds > 0 && !despiteOwn) {
            return false;
        }
        unlock();
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            if (channel.tryLock() == null && !despiteOthers) {
                return false;
            }
            change.make();
            return true;
        }
    }
}
