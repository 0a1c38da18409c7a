package dev.weir.sketch;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * A sketch with the kind of its keys, as {@code weir sketch} writes it when it has no packet counts or decoding
 * options to add.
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
        return Envelope.SKETCH.readWhole(in, Sketch.MAX_BYTES + MAX_HEADERS, body -> parse(body, Sketch.MAX_BYTES));
    }

    static SketchFile fromBytes(byte[] bytes, int maxBytes) throws FormatException {
        int limit = Math.min(maxBytes, Sketch.MAX_BYTES);
        return Envelope.SKETCH.parse(bytes, limit + MAX_HEADERS, body -> parse(body, limit));
    }

    private static SketchFile parse(ByteBuffer body, int maxBytes) throws FormatException {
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
                    case 64 -> throw new FormatException("has counts or options that only 'weir compare' reads");
                    default -> throw new FormatException("is a kind of sketch that only a newer Weir reads");
                };
        return new SketchFile(sketch, keys);
    }
}
