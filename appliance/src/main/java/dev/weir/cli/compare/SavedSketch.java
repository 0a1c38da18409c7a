package dev.weir.cli.compare;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import dev.weir.internal.SketchNotes;
import dev.weir.internal.SketchNotes.Content;
import dev.weir.internal.loss.CountSketch;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.SketchFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What {@code weir sketch} writes: {@link SketchNotes} on how its capture was read, and a sketch of keys, of counts or
 * of both. A sketch of keys with nothing to add is a bare {@link SketchFile}, which earlier releases read too.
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
    private static final int CLASS_OFFSET = 9;
    private static final int KEY_LIST_HEAD = 2 * Integer.BYTES + Long.BYTES;

    /** @param all the keys of the input, which go beside a list of counts so that the library can read the file */
    byte[] toBytes(KeySet all) {
        if (counts == null) {
            byte[] file = requireKeys().toBytes();
            return options.isEmpty() && !damaged
                    ? file
                    : Envelope.SKETCH.seal(start(Content.KEYS, file.length).put(file));
        }
        ByteBuffer body;
        if (counts.isList()) {
            body = start(
                    Content.LISTED_KEYS_AND_COUNTS, KEY_LIST_HEAD + all.size() * Long.BYTES + counts.storedBytes());
            body.putInt(counts.differences()).putLong(counts.seed()).putInt(all.size());
            all.stream().sorted().forEach(body::putLong);
        } else if (keys != null) {
            byte[] file = keys.toBytes();
            body = start(Content.KEYS_AND_COUNTS, Integer.BYTES + file.length + counts.storedBytes());
            body.putInt(file.length).put(file);
        } else {
            body = start(Content.COUNTS, counts.storedBytes());
        }
        counts.write(body);
        return Envelope.SKETCH.seal(body);
    }

    private ByteBuffer start(Content content, int bytes) {
        byte[] notes = new SketchNotes(options, damaged, doubts, from, to, content).toBytes();
        return ByteBuffer.allocate(notes.length + bytes).put(notes);
    }

    /** @param start the first bytes of the stream */
    static SavedSketch read(byte[] start, InputStream in) throws IOException {
        if (start.length > CLASS_OFFSET && start[CLASS_OFFSET] == SketchNotes.CLASS) {
            return Envelope.SKETCH.readWhole(in, Sketch.MAX_BYTES + SketchNotes.MAX_BYTES, SavedSketch::parse);
        }
        return new SavedSketch(SketchFile.read(in), null, List.of(), false, List.of(), null, null);
    }

    private static SavedSketch parse(ByteBuffer in) throws FormatException {
        SketchNotes notes = SketchNotes.read(in);
        if (notes.content() == Content.LISTED_KEYS_AND_COUNTS) {
            in.position(in.position() + KEY_LIST_HEAD - Integer.BYTES);
            int listed = (int) Arguments.range("the number of keys", in.getInt(), 0, in.remaining() / Long.BYTES);
            in.position(in.position() + listed * Long.BYTES);
        } else if (notes.content() == Content.KEYS_AND_COUNTS) {
            int length = (int) Arguments.range("the bytes of the keys", in.getInt(), 0, in.remaining());
            in.position(in.position() + length);
        }
        SketchFile keys = notes.content() == Content.KEYS ? sketchFile(in) : null;
        CountSketch counts = keys == null ? CountSketch.read(in) : null;
        return new SavedSketch(
                keys, counts, notes.options(), notes.damaged(), notes.doubts(), notes.from(), notes.to());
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

    /** Of a sketch that has no counts. */
    SketchFile requireKeys() {
        return Objects.requireNonNull(keys);
    }
}
