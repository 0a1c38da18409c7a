package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Digests;
import dev.weir.internal.peer.fleet.Network;
import java.io.Closeable;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the hashes of files for as long as their {@link Stamp}s stay, also across restarts. It is only a cache: if
 * its file is lost, damaged or cannot be written, files are read again. Any thread may use it.
 */
public final class ContentIndex implements Closeable {
    private static final int MAX_ENTRIES = 1 << 20;
    private static final int MAX_UNSAVED_ENTRIES = 1024;
    private static final long MAX_UNSAVED_BYTES = 64 << 20;
    private static final Duration KEPT_UNUSED = Duration.ofDays(90);
    private static final int TRIES = 3;

    private final Path file;
    private final IndexLog log;
    private final Consumer<String> warnings;
    private final Map<String, IndexLog.Entry> entries = new LinkedHashMap<>(16, 0.75f, true);
    private final List<IndexLog.Entry> unsaved = new ArrayList<>();
    private final Map<List<Object>, FutureTask<Manifest>> readings = new ConcurrentHashMap<>();
    private final AtomicLong hashedBytes = new AtomicLong();
    private long unsavedBytes;
    private boolean loaded;
    private boolean warned;

    /** An index that is kept in the given file, which is read when it is first needed. */
    public ContentIndex(Path file, Consumer<String> warnings) {
        this.file = file;
        this.warnings = warnings;
        log = new IndexLog(file);
    }

    /** The index of a folder. It is kept in the user's cache, so the folder may be read-only and stays clean. */
    public static ContentIndex of(Path folder, Consumer<String> warnings) {
        byte[] path = folder.toAbsolutePath().normalize().toString().getBytes(StandardCharsets.UTF_8);
        String name = HexFormat.of().formatHex(Digests.sha256().digest(path), 0, 16) + ".index";
        return new ContentIndex(cache().resolve("hashes").resolve(name), warnings);
    }

    private static Path cache() {
        // systemd names a service's cache, and may hide the home folder.
        String ofService = System.getenv().getOrDefault("CACHE_DIRECTORY", "").split(":", -1)[0];
        if (ofService.startsWith("/")) {
            return Path.of(ofService);
        }
        String ofUser = System.getenv().getOrDefault("XDG_CACHE_HOME", "");
        String home = System.getenv().getOrDefault("HOME", System.getProperty("user.home"));
        return ofUser.startsWith("/") ? Path.of(ofUser, "weir") : Path.of(home, ".cache", "weir");
    }

    /** What a regular file holds. It is read only if it is new or has changed. */
    public Content content(Path path) throws IOException {
        Stamp stamp = Stamp.of(path);
        Manifest known = known(path, stamp);
        if (known != null) {
            return known.content();
        }
        try (FileChannel channel = FileChannel.open(path, LinkOption.NOFOLLOW_LINKS)) {
            return manifest(path, stamp, channel).content();
        }
    }

    /** How much was read since this was made. */
    long hashedBytes() {
        return hashedBytes.get();
    }

    /** The stamp must have been taken before the file was opened. Threads that ask together share one reading. */
    Manifest manifest(Path path, Stamp stamp, FileChannel channel) throws IOException {
        Manifest known = known(path, stamp);
        if (known != null) {
            return known;
        }
        if (!stamp.isSettledAt(System.currentTimeMillis())) {
            return hash(channel);
        }
        List<Object> key = List.of(path, stamp);
        FutureTask<Manifest> reading = readings.computeIfAbsent(
                key,
                absent -> new FutureTask<>(() -> {
                    Manifest manifest = hash(channel);
                    if (manifest.length == stamp.length()) {
                        remember(path, stamp, manifest);
                    }
                    return manifest;
                }));
        try {
            reading.run();
            return Network.await(reading);
        } finally {
            readings.remove(key, reading);
        }
    }

    private Manifest hash(FileChannel channel) throws IOException {
        for (int tries = 1; ; tries++) {
            try {
                Manifest manifest = Manifest.of(channel);
                hashedBytes.addAndGet(manifest.length);
                return manifest;
            } catch (EOFException shrunk) {
                if (tries == TRIES) {
                    throw shrunk;
                }
            }
        }
    }

    /** Notes a file that was just written and is on the disk, where a later write is sure to show. */
    void written(Path path, Manifest manifest) throws IOException {
        Stamp stamp = Stamp.of(path);
        if (stamp.isBackdated() && stamp.length() == manifest.length) {
            remember(path, stamp, manifest);
        }
    }

    @Nullable
    Manifest known(Path path, Stamp stamp) {
        IndexLog.Entry entry;
        synchronized (this) {
            load();
            entry = entries.get(path.toAbsolutePath().toString());
        }
        try {
            return entry != null && entry.stamp().equals(stamp) ? Manifest.fromBytes(entry.manifest()) : null;
        } catch (FormatException ofALaterVersion) {
            return null;
        }
    }

    private void load() {
        if (!loaded) {
            loaded = true;
            log.read(this::put);
            forgetUnusedIndexes();
        }
    }

    /** Those of folders that are long gone would pile up. */
    private void forgetUnusedIndexes() {
        long now = System.currentTimeMillis();
        File own = file.toFile();
        own.setLastModified(now);
        File[] all =
                file.resolveSibling(".").toFile().listFiles((parent, name) -> name.matches("\\p{XDigit}{32}\\.index"));
        for (File other : all == null ? new File[0] : all) {
            if (now - other.lastModified() > KEPT_UNUSED.toMillis()) {
                other.delete();
            }
        }
    }

    private void put(IndexLog.Entry entry) {
        entries.put(entry.path(), entry);
        if (entries.size() > MAX_ENTRIES) {
            entries.remove(entries.keySet().iterator().next());
        }
    }

    private synchronized void remember(Path path, Stamp stamp, Manifest manifest) {
        load();
        IndexLog.Entry entry = new IndexLog.Entry(path.toAbsolutePath().toString(), stamp, manifest.toBytes());
        put(entry);
        unsaved.add(entry);
        unsavedBytes += manifest.length;
        if (unsaved.size() >= MAX_UNSAVED_ENTRIES || unsavedBytes >= MAX_UNSAVED_BYTES) {
            save();
        }
    }

    /** Writes what was learnt. Call it after a round of questions; within one, it happens now and then. */
    public synchronized void save() {
        if (unsaved.isEmpty()) {
            return;
        }
        try {
            if (log.isWorn()) {
                entries.values().removeIf(entry -> !new File(entry.path()).exists());
                log.replace(entries.values());
            } else {
                log.append(unsaved);
            }
        } catch (IOException noCache) {
            if (!warned) {
                warned = true;
                warnings.accept("cannot save hashes in " + file.getParent() + ", so the next run will read all files"
                        + " again; set XDG_CACHE_HOME to a folder that can be written");
            }
        }
        unsaved.clear();
        unsavedBytes = 0;
    }

    @Override
    public void close() {
        save();
    }
}
