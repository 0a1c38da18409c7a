package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Envelope;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Where stored symbols came from. A source is one peer in one run of a fetch, so a peer that was mended is not blamed
 * for what it sent before.
 *
 * <pre>
 * | for each, in the order of their numbers: discarded: 1 | length: 2 | HOST:PORT |
 * </pre>
 */
final class Sources {
    static final int MAX_BYTES = 1 << 24;

    final List<String> names = new ArrayList<>();
    /** Those that sent wrong symbols. */
    final BitSet discarded = new BitSet();

    static Sources fromBytes(byte[] bytes) throws FormatException {
        return Envelope.SOURCES.parse(bytes, MAX_BYTES, body -> {
            Sources sources = new Sources();
            while (body.hasRemaining()) {
                sources.discarded.set(sources.names.size(), body.get() != 0);
                byte[] name = new byte[body.getChar()];
                body.get(name);
                sources.names.add(new String(name, StandardCharsets.US_ASCII));
            }
            return sources;
        });
    }

    byte[] toBytes() {
        ByteBuffer body = ByteBuffer.allocate(
                names.stream().mapToInt(name -> 3 + name.length()).sum());
        for (int source = 0; source < names.size(); source++) {
            byte[] name = names.get(source).getBytes(StandardCharsets.US_ASCII);
            body.put((byte) (discarded.get(source) ? 1 : 0))
                    .putChar((char) name.length)
                    .put(name);
        }
        return Envelope.SOURCES.seal(body);
    }

    String name(int source) {
        return source < names.size() ? names.get(source) : "an earlier peer";
    }
}
