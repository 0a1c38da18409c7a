package dev.weir.sketch;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import dev.weir.internal.SketchNotes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * A sketch with the kind of its keys, as {@code weir sketch} writes it. Reading passes over the decoding options and
 * packet counts that the command may add. It refuses a sketch that was made with {@code --only counts}.
 *
 * <pre>
 * | envelope: class: 1, kind of keys: 1, seed: 8, the class's own fields |
 * </pre>
 *
 * @param sketch a sketch of any class
 * @param keys what its keys stand for; sketches of different kinds of key are not worth comparing
 */
public record SketchFile(Sketch sketch, Keys.Kind keys) {
    /** Stored forms name these by position. */
    private static final List<Class<? extends Sketch>> CLASSES = List.of(
            MinWiseSketch.class,
            MinWiseDigest.class,
            RandomSample.class,
            ModSample.class,
            BloomFilter.class,
            CountingBloomFilter.class,
            TreeSummary.class,
            InvertibleTable.class);

    private static final List<Keys.Kind> KINDS = List.of(Keys.Kind.NUMBER, Keys.Kind.TEXT, Keys.Kind.FLOW);
    private static final int MAX_HEADERS = 128;
    private static final int BYTES_PER_DIFFERENCE = 29;

    /** The form to store or send, with a version and a checksum. {@link #read} takes it. */
    public byte[] toBytes() {
        ByteBuffer body = ByteBuffer.allocate(10 + sketch.maxStoredBytes());
        body.put((byte) CLASSES.indexOf(sketch.getClass()))
                .put((byte) KINDS.indexOf(keys))
                .putLong(sketch.seed);
        sketch.write(body);
        return Envelope.SKETCH.seal(body);
    }

    /** Reads a stream to its end, and leaves it open. */
    public static SketchFile read(InputStream in) throws IOException {
        return Envelope.SKETCH.readWhole(
                in, Sketch.MAX_BYTES + SketchNotes.MAX_BYTES, body -> parse(body, Sketch.MAX_BYTES));
    }

    static SketchFile fromBytes(byte[] bytes, int maxBytes) throws FormatException {
        int limit = Math.min(maxBytes, Sketch.MAX_BYTES);
        return Envelope.SKETCH.parse(bytes, limit + MAX_HEADERS, body -> parse(body, limit));
    }

    private static SketchFile parse(ByteBuffer body, int maxBytes) throws FormatException {
        if (!body.hasRemaining() || body.get(body.position()) != SketchNotes.CLASS) {
            return parseBare(body, maxBytes);
        }
        return switch (SketchNotes.read(body).content()) {
            case KEYS -> parseInner(body, body.remaining(), maxBytes);
            case KEYS_AND_COUNTS -> parseInner(body, body.getInt(), maxBytes);
            case LISTED_KEYS_AND_COUNTS -> parseListedKeys(body, maxBytes);
            case COUNTS ->
                throw new FormatException(
                        "has only packet counts, which 'weir compare' reads; make it without --only counts");
        };
    }

    private static SketchFile parseInner(ByteBuffer body, int length, int maxBytes) throws FormatException {
        byte[] inner = new byte[(int) Arguments.range("the bytes of the keys", length, 0, body.remaining())];
        body.get(inner).position(body.limit());
        return Envelope.SKETCH.parse(inner, inner.length, bare -> parseBare(bare, maxBytes));
    }

    /** Gives the table that the command makes of the same keys when it leaves out the counts. */
    private static SketchFile parseListedKeys(ByteBuffer body, int maxBytes) {
        long most = maxBytes / BYTES_PER_DIFFERENCE;
        int differences = (int) Arguments.range("the number of differences", body.getInt(), 0, most);
        InvertibleTable table = InvertibleTable.forDifferences(differences, body.getLong());
        for (long left = Arguments.range("the number of keys", body.getInt(), 0, Integer.MAX_VALUE); left > 0; left--) {
            table.add(body.getLong());
        }
        body.position(body.limit());
        return new SketchFile(table, table.size() == 0 ? Keys.Kind.NUMBER : Keys.Kind.FLOW);
    }

    private static SketchFile parseBare(ByteBuffer body, int maxBytes) throws FormatException {
        int type = body.get();
        Keys.Kind keys = Arguments.constant("the kind of keys", KINDS, body.get());
        long seed = body.getLong();
        Sketch sketch =
                switch (type) {
                    case 0 -> MinWiseSketch.read(body, seed);
                    case 1 -> MinWiseDigest.read(body, seed);
                    case 2 -> RandomSample.read(body, seed);
                    case 3 -> ModSample.read(body, seed);
                    case 4 -> BloomFilter.read(body, seed, maxBytes);
                    case 5 -> CountingBloomFilter.read(body, seed);
                    case 6 -> TreeSummary.read(body, seed, maxBytes);
                    case 7 -> InvertibleTable.read(body, seed);
                    default -> throw new FormatException("is a kind of sketch that only a newer Weir reads");
                };
        return new SketchFile(sketch, keys);
    }
}
