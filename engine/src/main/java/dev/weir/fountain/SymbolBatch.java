package dev.weir.fountain;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Symbols as they travel. One with several ids is recoded: it is the XOR of the symbols that they name. Numbers are
 * big-endian. Whatever carries a batch must guard it against damage.
 *
 * <pre>
 * | version: 1 | symbols: 2 | for each: ids: 1, then 8 bytes an id | for each: its bytes |
 * </pre>
 *
 * @param start where the first symbol's bytes are, from the start of the batch
 */
record SymbolBatch(List<long[]> members, int start) {
    static final int MAX_MEMBERS = 50;

    private static final byte VERSION = 1;

    static int maxBytes(int symbols, int symbolSize) {
        return 3 + symbols * (1 + MAX_MEMBERS * Long.BYTES + symbolSize);
    }

    /** Writes all that comes before the symbols' bytes. */
    static void writeHead(List<long[]> members, ByteBuffer out) {
        ByteBuffer head = out.slice().put(VERSION).putShort((short) members.size());
        for (long[] ids : members) {
            head.put((byte) ids.length);
            for (long id : ids) {
                head.putLong(id);
            }
        }
        out.position(out.position() + head.position());
    }

    /** Leaves the buffer as it is. */
    static SymbolBatch read(ByteBuffer batch, int symbolSize) throws FormatException {
        ByteBuffer in = batch.slice();
        try {
            Arguments.range("the version of a batch", in.get(), VERSION, VERSION);
            int count = (int) Arguments.range("the symbols in a batch", in.getShort(), 0, FountainCode.MAX_BATCH);
            List<long[]> members = new ArrayList<>(count);
            for (int i = 0; i < count; i++) {
                members.add(readIds(in));
            }
            if (in.remaining() != count * symbolSize) {
                throw Envelope.damaged(count + " symbols of " + symbolSize + " bytes came in " + in.remaining());
            }
            return new SymbolBatch(members, in.position());
        } catch (BufferUnderflowException e) {
            throw new FormatException("is cut short");
        } catch (IllegalArgumentException e) {
            throw Envelope.damaged(String.valueOf(e.getMessage()));
        }
    }

    private static long[] readIds(ByteBuffer in) throws FormatException {
        long[] ids = new long[(int) Arguments.range("the ids of a symbol", in.get(), 1, MAX_MEMBERS)];
        for (int i = 0; i < ids.length; i++) {
            ids[i] = in.getLong();
            for (int earlier = 0; earlier < i; earlier++) {
                if (ids[earlier] == ids[i]) {
                    throw Envelope.damaged("a symbol names an id twice");
                }
            }
        }
        return ids;
    }
}
