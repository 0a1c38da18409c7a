package dev.weir.internal.sketches;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Reads the sketches that a {@link SketchMap} has {@linkplain SketchMap#publish published}, straight from its map's
 * file. It takes no lock, writes nothing and does not load Chronicle Map, so it opens in milliseconds in any process,
 * also while the store is open or after its owner was killed. Any thread may call.
 *
 * <p>An entry of the map never moves, and an index says where each lies and what its checksum is. So a sketch is read
 * as it was published, or is reported as damaged.
 *
 * <pre>
 * | envelope: for each sketch: name's length: 1, name, length: 4, checksum: 4, offset of each piece: 8 |
 * </pre>
 */
public final class SketchReader implements AutoCloseable {
    static final String MAP = "sketches-1.map";
    static final String INDEX = "sketches-1.index";
    static final int PIECE = 4096;

    private static final int MAX_INDEX_BYTES = 1 << 26;
    private static final int MAX_SKETCH_BYTES = 1 << 29;

    /** Where a sketch's pieces lie in the map's file. The checksum is the one that ends its stored form. */
    static final class Place {
        final int length;
        final int checksum;
        final long[] offsets;

        Place(int length, int checksum) {
            this.length = length;
            this.checksum = checksum;
            offsets = new long[(length + PIECE - 1) / PIECE];
        }

        byte[] read(RandomAccessFile map) throws IOException {
            byte[] bytes = new byte[length];
            for (int piece = 0; piece < offsets.length; piece++) {
                map.seek(offsets[piece]);
                map.readFully(bytes, piece * PIECE, Math.min(PIECE, length - piece * PIECE));
            }
            if (checksumOf(bytes) != checksum) {
                throw Envelope.damaged("it has changed since it was published");
            }
            return bytes;
        }
    }

    private static final class IndexParser implements Envelope.Parser<Map<String, Place>> {
        @Override
        public Map<String, Place> parse(ByteBuffer body) {
            Map<String, Place> places = new HashMap<>();
            while (body.hasRemaining()) {
                byte[] name = new byte[body.get() & 0xFF];
                body.get(name);
                long length = Arguments.range("a sketch's length", body.getInt(), Integer.BYTES, MAX_SKETCH_BYTES);
                Place place = new Place((int) length, body.getInt());
                for (int piece = 0; piece < place.offsets.length; piece++) {
                    place.offsets[piece] = body.getLong();
                }
                places.put(new String(name, StandardCharsets.UTF_8), place);
            }
            return places;
        }
    }

    private final Map<String, Place> places;

    /** Not a channel, which an interrupt would close for all threads. */
    private final RandomAccessFile map;

    private SketchReader(Map<String, Place> places, RandomAccessFile map) {
        this.places = places;
        this.map = map;
    }

    /** Sees the store in a folder as it was last published. */
    public static SketchReader open(Path folder) throws IOException {
        try (InputStream in = Files.newInputStream(folder.resolve(INDEX))) {
            return new SketchReader(
                    Envelope.SKETCH_INDEX.readWhole(in, MAX_INDEX_BYTES, new IndexParser()),
                    new RandomAccessFile(folder.resolve(MAP).toFile(), "r"));
        }
    }

    static int checksumOf(byte[] stored) {
        return ByteBuffer.wrap(stored).getInt(stored.length - Integer.BYTES);
    }

    static byte[] index(Map<String, Place> places) throws IOException {
        long size = 0;
        for (Map.Entry<String, Place> entry : places.entrySet()) {
            size += 9 + entry.getKey().getBytes(StandardCharsets.UTF_8).length + 8L * entry.getValue().offsets.length;
        }
        if (size > MAX_INDEX_BYTES) {
            throw new IOException("the index would have " + size + " bytes, and the limit is " + MAX_INDEX_BYTES);
        }
        ByteBuffer body = ByteBuffer.allocate((int) size);
        for (Map.Entry<String, Place> entry : places.entrySet()) {
            byte[] name = entry.getKey().getBytes(StandardCharsets.UTF_8);
            Place place = entry.getValue();
            body.put((byte) name.length).put(name).putInt(place.length).putInt(place.checksum);
            for (long offset : place.offsets) {
                body.putLong(offset);
            }
        }
        return Envelope.SKETCH_INDEX.seal(body);
    }

    /** What the sketches were called when the store was published, in no order. */
    public Set<String> names() {
        return Collections.unmodifiableSet(places.keySet());
    }

    /**
     * The stored form of a sketch, or empty if none was published under the name.
     *
     * @throws FormatException if it is damaged, which includes that it has since been replaced or removed
     */
    public synchronized Optional<byte[]> get(String name) throws IOException {
        Place place = places.get(name);
        return place == null ? Optional.empty() : Optional.of(place.read(map));
    }

    @Override
    public synchronized void close() throws IOException {
        map.close();
    }
}
