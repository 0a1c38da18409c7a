package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Digests;
import dev.weir.internal.Locks;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Link;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.Optional;

/**
 * The folder in which a fetch keeps what it has, for one fetch at a time. A node can serve from it meanwhile, as its
 * files only grow or are replaced whole. Nothing in it is trusted after a crash: it is all checked again.
 *
 * <pre>
 * manifest     the version of the file, and of this layout
 * data         the file, with holes
 * done         a byte a segment: 1 once it is in data
 * N.symbols    the {@link SymbolLog} of segment N, until it is done
 * sources      {@link Sources}
 * lock
 * </pre>
 */
final class PartialFile implements Closeable {
    static final String SUFFIX = ".weir-part";
    static final String MANIFEST = "manifest";
    static final String DATA = "data";
    static final String DONE = "done";
    static final String SOURCES = "sources";

    private static final String LOCK = "lock";
    private static final int MAX_FILE_NAME_BYTES = 255;

    final Path folder;
    private final Path target;
    private final FileChannel lock;
    private final FileChannel data;
    private final FileChannel done;

    PartialFile(Path target) throws IOException {
        this.target = target;
        folder = target.resolveSibling(stem(target) + SUFFIX);
        makeFolder(folder);
        lock = open(LOCK);
        if (!Locks.tryLock(lock)) {
            lock.close();
            throw new IOException(target + ": another fetch is writing it");
        }
        data = open(DATA);
        done = open(DONE);
    }

    /** The folder's name without its suffix: the target's, unless that leaves no room for the suffix. */
    static String stem(Path target) {
        String name = String.valueOf(target.getFileName());
        byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
        return bytes.length + SUFFIX.length() <= MAX_FILE_NAME_BYTES
                ? name
                : HexFormat.of().formatHex(Digests.sha256().digest(bytes));
    }

    /** Makes or takes over a folder for unfinished work, through which no link leads elsewhere. */
    static void makeFolder(Path folder) throws IOException {
        if (Files.isSymbolicLink(folder)) {
            Files.delete(folder);
        }
        if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
            Files.createDirectory(folder);
        }
        for (Path file : WholeFiles.list(folder)) {
            if (Files.isSymbolicLink(file)) {
                Files.delete(file);
            }
        }
    }

    private FileChannel open(String name) throws IOException {
        return FileChannel.open(
                folder.resolve(name),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                LinkOption.NOFOLLOW_LINKS);
    }

    Optional<Manifest> manifest() throws IOException {
        return read(MANIFEST, Link.MAX_ANSWER, Manifest::fromBytes);
    }

    Sources sources() throws IOException {
        return read(SOURCES, Sources.MAX_BYTES, Sources::fromBytes).orElseGet(Sources::new);
    }

    private interface Parser<T> {
        T parse(byte[] bytes) throws FormatException;
    }

    private <T> Optional<T> read(String name, int limit, Parser<T> parser) throws IOException {
        try (FileChannel file = FileChannel.open(folder.resolve(name))) {
            return Optional.of(parser.parse(Disk.readAll(file, limit)));
        } catch (NoSuchFileException e) {
            return Optional.empty();
        } catch (FormatException e) {
            throw new IOException(folder.resolve(name) + " " + e.getMessage() + ". Delete that one file to go on", e);
        }
    }

    /** What is stored stays, and counts wherever it fits the new manifest. */
    void save(Manifest manifest) throws IOException {
        done.truncate(0);
        data.truncate(manifest.length);
        replace(MANIFEST, manifest.toBytes());
    }

    void save(Sources sources) throws IOException {
        replace(SOURCES, sources.toBytes());
    }

    private void replace(String name, byte[] bytes) throws IOException {
        Path next = Files.write(WholeFiles.partial(folder.resolve(name)), bytes);
        WholeFiles.publish(next, folder.resolve(name), true);
    }

    /** Whether a segment is in the data, by its hash. */
    boolean holds(Manifest manifest, int segment, ByteBuffer buffer) throws IOException {
        return data.size() >= manifest.start(segment) + manifest.bytesIn(segment)
                && manifest.matches(segment, manifest.read(data, segment, buffer));
    }

    /** Any thread may call it. */
    void write(Manifest manifest, int segment, ByteBuffer inputs) throws IOException {
        Disk.write(data, inputs.slice(0, manifest.bytesIn(segment)), manifest.start(segment));
    }

    void mark(int segment, boolean isDone) throws IOException {
        Disk.write(done, ByteBuffer.wrap(new byte[] {(byte) (isDone ? 1 : 0)}), segment);
        if (isDone) {
            Files.deleteIfExists(log(segment));
        }
    }

    private Path log(int segment) {
        return folder.resolve(segment + SymbolLog.SUFFIX);
    }

    void append(Manifest manifest, int segment, int source, ByteBuffer batch) throws IOException {
        try (FileChannel log = FileChannel.open(log(segment), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            SymbolLog.append(log, manifest.hash(segment), source, batch);
        }
    }

    /** Any thread may call it. Returns where the sound records end. */
    long replay(Manifest manifest, int segment, SymbolLog.Reader reader) throws IOException {
        try (FileChannel log = FileChannel.open(log(segment))) {
            return SymbolLog.read(log, manifest.hash(segment), reader);
        } catch (NoSuchFileException e) {
            return 0;
        }
    }

    /** Cuts off a torn end, behind which new records would be lost. */
    void cutLog(int segment, long length) throws IOException {
        if (length == 0) {
            Files.deleteIfExists(log(segment));
        } else if (Files.size(log(segment)) > length) {
            try (FileChannel log = FileChannel.open(log(segment), StandardOpenOption.WRITE)) {
                log.truncate(length);
            }
        }
    }

    long usableBytes() throws IOException {
        return Files.getFileStore(folder).getUsableSpace();
    }

    void flush() throws IOException {
        data.force(false);
    }

    /** Makes the data the file, and removes the rest. */
    void publish(FileCopier.Finish finish) throws IOException {
        finish.apply(folder.resolve(DATA));
        WholeFiles.publish(folder.resolve(DATA), target, true);
        discard();
    }

    void discard() throws IOException {
        WholeFiles.deleteFolder(folder);
    }

    @Override
    public void close() throws IOException {
        try (lock;
                data;
                done) {
            // A fetch that never began leaves nothing behind.
            if (Files.exists(folder) && WholeFiles.list(folder).size() == 3 && data.size() == 0) {
                WholeFiles.deleteFolder(folder);
            }
        }
    }
}
