package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.sketch.Sketch;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A request for symbols of one segment. A node that has the whole segment sends new ones, whatever the method.
 *
 * @param wanted how many the asker still needs from all its peers
 * @param sent how many it has asked of this node before
 * @param classes a bit for each class of ids that may be sent. Requests that are under way together have none in common
 * @param summary the asker's sketch or filter, where the method needs one
 */
record SymbolRequest(
        int segment,
        Method method,
        int count,
        int wanted,
        int sent,
        int classes,
        long seed,
        @Nullable Sketch summary) {
    static final int ALL_CLASSES = -1;
    /** The most that may wait at a node, for each connection. */
    static final int MAX_WAITING = 32;

    private static final int MAX_COUNT = 2 * Manifest.MAX_INPUTS;
    private static final List<Method> METHODS = List.of(Method.values());

    /** Their positions are their codes. */
    enum Method {
        FRESH,
        UNINFORMED,
        SPECULATIVE,
        RECONCILED,
        /** No symbols, only what the sketch says. */
        ESTIMATE
    }

    static LongPredicate among(int classes) {
        return id -> ((classes >>> (int) (id & (Integer.SIZE - 1))) & 1) != 0;
    }

    static SymbolRequest read(ByteBuffer body, Manifest manifest) throws FormatException {
        int segment = (int) Arguments.range("a segment", body.getInt(), 0, manifest.segments() - 1);
        Method method = Arguments.constant("a method", METHODS, body.get());
        int count = (int) Arguments.range("a count", body.getInt(), 0, MAX_COUNT);
        int wanted = (int) Arguments.range("the symbols wanted", body.getInt(), 0, Integer.MAX_VALUE);
        int sent = (int) Arguments.range("the symbols sent", body.getInt(), 0, Integer.MAX_VALUE);
        int classes = body.getInt();
        long seed = body.getLong();
        Sketch summary =
                body.hasRemaining() ? Sketch.fromBytes(Disk.bytes(body), Sketch.class, Link.MAX_REQUEST) : null;
        return new SymbolRequest(segment, method, count, wanted, sent, classes, seed, summary);
    }

    byte[] toBytes() {
        byte[] sketch = summary == null ? new byte[0] : summary.toBytes();
        return ByteBuffer.allocate(29 + sketch.length)
                .putInt(segment)
                .put((byte) METHODS.indexOf(method))
                .putInt(count)
                .putInt(wanted)
                .putInt(sent)
                .putInt(classes)
                .putLong(seed)
                .put(sketch)
                .array();
    }

    <T extends Sketch> T summary(Class<T> type) throws FormatException {
        if (!type.isInstance(summary)) {
            throw new FormatException("a request lacks its summary");
        }
        return type.cast(Objects.requireNonNull(summary));
    }
}
