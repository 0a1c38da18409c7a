package dev.weir.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.FormatException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the capture of a stored sketch was read, which comes before the sketch. The library passes over it.
 *
 * <pre>
 * | class 64: 1 | version: 1 | options | damaged: 1 | doubts | from: 8 | to: 8 | content: 1 |
 * </pre>
 *
 * @param options the decoding options, as typed
 * @param from the time of the first packet; null, as is {@code to}, if it is not known
 */
public record SketchNotes(
        List<String> options,
        boolean damaged,
        List<String> doubts,
        @Nullable Instant from,
        @Nullable Instant to,
        Content content) {
    /** What follows the notes. The positions are stored, so new ones go last. */
    public enum Content {
        /** A sketch of keys, in an envelope of its own. */
        KEYS,
        COUNTS,
        /** Since version 2. {@code | differences: 4 | seed: 8 | keys: 4 | each key: 8 |}, and then the counts. */
        LISTED_KEYS_AND_COUNTS,
        /** Since version 2. {@code | length: 4 | a sketch of keys, in an envelope |}, and then the counts. */
        KEYS_AND_COUNTS
    }

    /** In the place of a sketch's class, so that an earlier release says that it is too old. */
    public static final byte CLASS = 64;
    /** What the notes and the keys may add to the largest sketch of counts. */
    public static final int MAX_BYTES = 96 << 20;

    private static final byte VERSION = 2;
    private static final List<Content> CONTENTS = List.of(Content.values());
    private static final int MAX_TEXTS = 1 << 16;
    private static final int MAX_DOUBTS = 10;
    private static final long NO_TIME = Long.MIN_VALUE;

    /** In the earliest version that has the content. */
    public byte[] toBytes() {
        byte[] typed = bytesOf(options);
        byte[] said = bytesOf(doubts.subList(0, Math.min(MAX_DOUBTS, doubts.size())));
        ByteBuffer out = ByteBuffer.allocate(typed.length + said.length + 4 + 2 * Long.BYTES);
        out.put(CLASS).put(content == Content.KEYS || content == Content.COUNTS ? 1 : VERSION);
        out.put(typed).put((byte) (damaged ? 1 : 0)).put(said);
        out.putLong(nanos(from)).putLong(nanos(to));
        return out.put((byte) CONTENTS.indexOf(content)).array();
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

    public static SketchNotes read(ByteBuffer in) throws FormatException {
        int version = in.get() == CLASS ? in.get() : 0;
        if (version < 1 || version > VERSION) {
            throw new FormatException("is a kind of sketch that only a newer Weir reads");
        }
        List<String> options = texts(in);
        boolean damaged = in.get() != 0;
        List<String> doubts = texts(in);
        Instant from = time(in.getLong());
        Instant to = time(in.getLong());
        Content content = Arguments.constant("the kind of sketch", CONTENTS, in.get());
        return new SketchNotes(options, damaged, doubts, from, to, content);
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
}
