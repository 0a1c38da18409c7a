package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.transfer.FileCopier;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps two syncs out of one folder. Its file stays until a sync has finished, and so also marks one that has not. */
final class SyncLock implements Closeable {
    static final String NAME = ".weir-sync" + FileCopier.UNFINISHED;

    /** Closing any channel of a file frees the process's lock on it, so a held one must not be opened again. */
    private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

    /** Whether an earlier sync did not finish. */
    final boolean resumed;

    private final Path file;
    private final FileChannel channel;

    private SyncLock(Path file, FileChannel channel, boolean resumed) {
        this.file = file;
        this.channel = channel;
        this.resumed = resumed;
    }

    static SyncLock take(Path folder) throws IOException {
        Path file = folder.resolve(NAME);
        SyncLock lock = null;
        if (HELD.add(file)) {
            try {
                lock = tryToTake(file);
            } finally {
                if (lock == null) {
                    HELD.remove(file);
                }
            }
        }
        if (lock == null) {
            throw new IOException(folder + ": another sync is writing to it");
        }
        return lock;
    }

    private static @Nullable SyncLock tryToTake(Path file) throws IOException {
        boolean resumed = identity(file) != null;
        FileChannel channel =
                FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);
        boolean taken = false;
        try {
            // A sync that ends just now deletes the file, and a lock on that one would keep nobody out.
            Object opened = identity(file);
            taken = channel.tryLock() != null && opened != null && opened.equals(identity(file));
            return taken ? new SyncLock(file, channel, resumed) : null;
        } finally {
            if (!taken) {
                channel.close();
            }
        }
    }

    private static @Nullable Object identity(Path file) throws IOException {
        try {
            return Files.readAttributes(file, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
                    .fileKey();
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    /** Removes the mark of an unfinished sync. */
    void finished() throws IOException {
        Files.deleteIfExists(file);
    }

    @Override
    public void close() throws IOException {
        channel.close();
        HELD.remove(file);
    }
}
