package dev.weir.cli.compare;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import dev.weir.internal.loss.CountSketch;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.SketchFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What {@code weir sketch} writes: a sketch of either keys or counts, and how its capture was read. A sketch of keys
 * with nothing to add is a bare {@link SketchFile}, which the library and earlier releases read.
 *
 * <pre>
 * | envelope: class 64: 1, version: 1, options, damaged: 1, doubts, from: 8, to: 8, has counts: 1, the sketch |
 * </pre>
 *
 * @param options the decoding options, as typed
 * @param from the time of the first packet; null, as is {@code to}, if it is not known
 */
record SavedSketch(
        @Nullable SketchFile keys,
        @Nullable CountSketch counts,
        List<String> options,
        boolean damaged,
        List<String> doubts,
        @Nullable Instant from,
        @Nullable Instant to) {
    /** In the place of a {@link SketchFile}'s class, so that an earlier release says that it is too old. */
    private static final byte CLASS = 64;

    private static final int CLASS_OFFSET = 9;
    private static final byte VERSION = 1;
    private static final int MAX_TEXTS = 1 << 16;
    private static final int MAX_DOUBTS = 10;
    private static final int MAX_NOTES_BYTES = 4 << 20;
    private static final long NO_TIME = Long.MIN_VALUE;

    byte[] toBytes() {
        byte[] file = keys == null ? new byte[0] : keys.toBytes();
        if (keys != null && options.isEmpty() && !damaged) {
            return file;
        }
        byte[] typed = bytesOf(options);
        byte[] said = bytesOf(doubts.subList(0, Math.min(MAX_DOUBTS, doubts.size())));
        int sketch = counts == null ? file.length : counts.storedBytes();
        ByteBuffer body = ByteBuffer.allocate(typed.length + said.length + 4 + 2 * Long.BYTES + sketch);
        body.put(CLASS).put(VERSION).put(typed).put((byte) (damaged ? 1 : 0)).put(said);
        body.putLong(nanos(from)).putLong(nanos(to));
        body.put((byte) (counts == null ? 0 : 1)).put(file);
        if (counts != null) {
            counts.write(body);
        }
        return Envelope.SKETCH.seal(body);
    }

    private static long nanos(@Nullable Instant time) {
        return time == null ? NO_TIME : ChronoUnit.NANOS.between(Instant.EPOCH, time);
    }

    private static byte[] bytesOf(List<String> texts) {
        List<byte[]> encoded = texts.stream().map(text -> text.getBytes(UTF_8)).toList();
        int length =
                encoded.stream().mapToInt(text -> Integer.BYTES + text.length).sum();
        ByteBuffer out = ByteBuffer.allocate(Integer.BYTES + length).putInt(texts.size());
        encoded.forEach(text -> out.putInt(text.length).put(text));
        return out.array();
    }

    /** @param start the first bytes of the stream */
    static SavedSketch read(byte[] start, InputStream in) throws IOException {
        if (start.length > CLASS_OFFSET && start[CLASS_OFFSET] == CLASS) {
            return Envelope.SKETCH.readWhole(in, Sketch.MAX_BYTES + MAX_NOTES_BYTES, SavedSketch::parse);
        }
        return new SavedSketch(SketchFile.read(in), null, List.of(), false, List.of(), null, null);
    }

    private static SavedSketch parse(ByteBuffer in) throws FormatException {
        if (in.get() != CLASS || in.get() != VERSION) {
            throw new FormatException("is a kind of sketch that only a newer Weir reads");
        }
        List<String> options = texts(in);
        boolean damaged = in.get() != 0;
        List<String> doubts = texts(in);
        Instant from = time(in.getLong());
        Instant to = time(in.getLong());
        return Arguments.range("the kind of sketch", in.get(), 0, 1) == 0
                ? new SavedSketch(sketchFile(in), null, options, damaged, doubts, from, to)
                : new SavedSketch(null, CountSketch.read(in), options, damaged, doubts, from, to);
    }

    private static SketchFile sketchFile(ByteBuffer in) throws FormatException {
        InputStream rest = new ByteArrayInputStream(in.array(), in.arrayOffset() + in.position(), in.remaining());
        in.position(in.limit());
        try {
            return SketchFile.read(rest);
        } catch (FormatException e) {
            throw e;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static @Nullable Instant time(long nanos) {
        return nanos == NO_TIME ? null : Instant.ofEpochSecond(0, nanos);
    }

    private static List<String> texts(ByteBuffer in) {
        List<String> texts = new ArrayList<>();
        for (long left = Arguments.range("the number of texts", in.getInt(), 0, MAX_TEXTS); left > 0; left--) {
            byte[] text = new byte[(int) Arguments.range("a text's length", in.getInt(), 0, in.remaining())];
            in.get(text);
            texts.add(new String(text, UTF_8));
        }
        return texts;
    }

    /** Of a sketch that has no counts. */
    SketchFile requireKeys() {
        return Objects.requireNonNull(keys);
    }
}
