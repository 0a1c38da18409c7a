package dev.weir.internal.sketches;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Chronicle;
import dev.weir.internal.Digests;
import dev.weir.internal.Envelope;
import dev.weir.internal.Locks;
import dev.weir.internal.Platform;
import dev.weir.internal.WholeFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import net.openhft.chronicle.hash.Data;
import net.openhft.chronicle.hash.impl.VanillaChronicleHash;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;
import org.jspecify.annotations.Nullable;

/**
 * The stored forms of named sketches, in a Chronicle Map. One is replaced whole or not at all, also across a kill. One
 * process has the folder at a time, and any of its threads may call; others use {@link SketchReader}.
 *
 * <p>The map's entries have one size, so a sketch is cut into pieces under a random number, and a last entry then
 * points its name at that number.
 */
public final class SketchMap implements AutoCloseable {
    /** The longest that a sketch's name can be, in UTF-8. */
    public static final int MAX_NAME_BYTES = 255;

    private static final String FILE = SketchReader.MAP;
    private static final int PIECE = SketchReader.PIECE;
    private static final int KEY = 20;
    /** The piece number of the entry that holds a name, its sketch's number and its length. */
    private static final int HEAD = -1;

    private record Head(String name, long number, int length) {}

    private final Path folder;
    private final FileChannel lock;
    private ChronicleMap<byte[], byte[]> entries;
    private final SortedMap<String, Head> heads = new TreeMap<>();

    /** Of the sketches that have not changed since they were published. */
    private final SortedMap<String, SketchReader.Place> places = new TreeMap<>();

    private boolean published;

    private SketchMap(Path folder, FileChannel lock, ChronicleMap<byte[], byte[]> entries) {
        this.folder = folder;
        this.lock = lock;
        this.entries = entries;
        entries.forEach((key, value) -> {
            if (ByteBuffer.wrap(key).getInt(KEY - Integer.BYTES) == HEAD) {
                ByteBuffer fields = ByteBuffer.wrap(value);
                String name = new String(value, 13, fields.get(12) & 0xFF, StandardCharsets.UTF_8);
                heads.put(name, new Head(name, fields.getLong(), fields.getInt()));
            }
        });
        sweep();
    }

    /** Opens a map, or makes one with room for {@code capacityBytes}. */
    public static SketchMap open(Path folder, long capacityBytes) throws IOException {
        ChronicleMapBuilder<byte[], byte[]> builder = builder(capacityBytes);
        FileChannel lock = FileChannel.open(
                Files.createDirectories(folder).resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (!Locks.tryLock(lock)) {
                throw new IOException(folder + ": the store is open elsewhere");
            }
            Path file = folder.resolve(FILE);
            if (Files.notExists(file)) {
                Path partial = folder.resolve(FILE + ".part");
                Files.deleteIfExists(partial);
                builder.clone().createPersistedTo(partial.toFile()).close();
                Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
            }
            return new SketchMap(folder, lock, builder.recoverPersistedTo(file.toFile(), false, corruption -> {}));
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e instanceof IOException failure ? failure : new IOException(folder + ": " + e.getMessage(), e);
        }
    }

    private static ChronicleMapBuilder<byte[], byte[]> builder(long capacityBytes) {
        long pieces = Arguments.range("the capacity", capacityBytes, 1, 1L << 40) / PIECE + 4;
        return Chronicle.map("weir-sketches-1")
                .constantKeySizeBySample(new byte[KEY])
                .constantValueSizeBySample(new byte[PIECE])
                .entries(pieces)
                .actualSegments((int) (pieces >> 16) + 1);
    }

    /** How much of the capacity the sketches take. */
    public synchronized long bytes() {
        return entries.longSize() * PIECE;
    }

    /** About how many bytes there is room for. */
    public synchronized long capacity() {
        VanillaChronicleHash<?, ?, ?, ?> map = (VanillaChronicleHash<?, ?, ?, ?>) entries;
        // Entries do not spread quite evenly over several segments.
        long spare = map.actualSegments == 1 ? 0 : map.actualChunksPerSegmentTier / 32;
        return (map.actualChunksPerSegmentTier - spare) * map.actualSegments * PIECE;
    }

    /** Moves the sketches to a new map with another capacity, and publishes them. If that fails, the old map stays. */
    public synchronized void resize(long capacityBytes) throws IOException {
        Arguments.range("the capacity", capacityBytes, bytes(), Long.MAX_VALUE);
        Path partial = folder.resolve(FILE + ".part");
        Files.deleteIfExists(partial);
        try {
            try (ChronicleMap<byte[], byte[]> other = Chronicle.create(builder(capacityBytes), partial)) {
                entries.forEach(other::put);
            }
            replaceMap(partial);
        } finally {
            Files.deleteIfExists(partial);
        }
        publish();
    }

    /** Chronicle knows an open file by the name that it had, and would give it out for a new file of that name. */
    private void replaceMap(Path closed) throws IOException {
        Path file = folder.resolve(FILE);
        places.clear();
        published = false;
        entries.close();
        try {
            Files.move(closed, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            entries = Chronicle.open(file, false);
        }
    }

    /** Lets a {@link SketchReader} find the sketches as they are now. Those that turn out to be damaged are removed. */
    public synchronized void publish() throws IOException {
        if (published) {
            return;
        }
        try (RandomAccessFile file = new RandomAccessFile(folder.resolve(FILE).toFile(), "r")) {
            for (Head head : List.copyOf(heads.values())) {
                if (!places.containsKey(head.name())) {
                    locate(head, file);
                }
            }
        }
        Path index = folder.resolve(SketchReader.INDEX);
        WholeFiles.publish(Files.write(WholeFiles.partial(index), SketchReader.index(places)), index, false);
        published = true;
    }

    private void locate(Head head, RandomAccessFile file) {
        SketchReader.Place place;
        try {
            place = new SketchReader.Place(head.length(), SketchReader.checksumOf(stored(head)));
        } catch (FormatException lostAPiece) {
            remove(head.name());
            return;
        }
        long start = ((VanillaChronicleHash<?, ?, ?, ?>) entries).bsAddress();
        for (int piece = 0; piece < place.offsets.length; piece++) {
            try (var query = entries.queryContext(pieceKey(head, piece * PIECE))) {
                Data<byte[]> value = Objects.requireNonNull(query.entry()).value();
                place.offsets[piece] = value.bytes().addressForRead(value.offset()) - start;
            }
        }
        try {
            place.read(file);
            places.put(head.name(), place);
        } catch (IOException beyondTheCapacity) {
            // What overflows is mapped apart from the rest, and only get() finds it.
        }
    }

    /** What the stored sketches are called, sorted. Later changes do not affect the list. */
    public synchronized List<String> names() {
        return List.copyOf(heads.keySet());
    }

    /** Keeps the stored form of a sketch. When there is no room, it fails and keeps the old one. */
    public synchronized void put(String name, byte[] bytes) throws IOException {
        byte[] encoded = name.getBytes(StandardCharsets.UTF_8);
        Arguments.range("the bytes of a name", encoded.length, 1, MAX_NAME_BYTES);
        Head head = new Head(name, Platform.randomSeed(), bytes.length);
        try {
            for (int at = 0; at < bytes.length; at += PIECE) {
                entries.put(pieceKey(head, at), Arrays.copyOfRange(bytes, at, at + PIECE));
            }
            entries.put(
                    headKey(name),
                    ByteBuffer.allocate(PIECE)
                            .putLong(head.number())
                            .putInt(bytes.length)
                            .put((byte) encoded.length)
                            .put(encoded)
                            .array());
        } catch (IllegalStateException e) {
            removePieces(head);
            throw new IOException(folder + ": no room for the " + bytes.length + " bytes of " + name, e);
        }
        removePieces(heads.put(name, head));
        places.remove(name);
        published = false;
    }

    /** The stored form of a sketch, or empty if there is none under the name. */
    public synchronized Optional<byte[]> get(String name) throws FormatException {
        Head head = heads.get(name);
        return head == null ? Optional.empty() : Optional.of(stored(head));
    }

    private byte[] stored(Head head) throws FormatException {
        byte[] bytes = new byte[head.length()];
        for (int at = 0; at < bytes.length; at += PIECE) {
            byte[] piece = entries.get(pieceKey(head, at));
            if (piece == null) {
                throw Envelope.damaged("a piece of " + head.name() + " is lost");
            }
            System.arraycopy(piece, 0, bytes, at, Math.min(PIECE, bytes.length - at));
        }
        return bytes;
    }

    /** Deletes a sketch and frees its room. An unknown name is ignored. */
    public synchronized void remove(String name) {
        entries.remove(headKey(name));
        removePieces(heads.remove(name));
        places.remove(name);
        published = false;
    }

    private void removePieces(@Nullable Head head) {
        for (int at = 0; head != null && at < head.length(); at += PIECE) {
            // The file would else keep what a deleted sketch knew, until its room is used again.
            entries.replace(pieceKey(head, at), new byte[PIECE]);
            entries.remove(pieceKey(head, at));
        }
    }

    /** Drops the pieces that a killed writer left without a name. */
    private void sweep() {
        Set<Long> named = new HashSet<>();
        heads.values().forEach(head -> named.add(head.number()));
        entries.forEachEntry(entry -> {
            ByteBuffer key = ByteBuffer.wrap(entry.key().get());
            if (key.getInt(KEY - Integer.BYTES) != HEAD && !named.contains(key.getLong(0))) {
                entry.doRemove();
            }
        });
    }

    private static byte[] pieceKey(Head head, int at) {
        return ByteBuffer.allocate(KEY)
                .putLong(head.number())
                .putLong(0)
                .putInt(at / PIECE)
                .array();
    }

    private static byte[] headKey(String name) {
        byte[] digest = Digests.sha256().digest(name.getBytes(StandardCharsets.UTF_8));
        return ByteBuffer.allocate(KEY)
                .put(digest, 0, KEY - Integer.BYTES)
                .putInt(HEAD)
                .array();
    }

    @Override
    public synchronized void close() throws IOException {
        try (lock) {
            entries.close();
        }
    }
}
