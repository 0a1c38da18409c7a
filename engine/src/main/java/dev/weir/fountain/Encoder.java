package dev.weir.fountain;

import dev.weir.FormatException;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import org.agrona.BufferUtil;

/** Makes any symbol from a whole segment, which it reads in place. For one thread at a time. */
public final class Encoder {
    final FountainCode code;
    private final ByteBuffer input;
    private final InputPicker neighbours;

    /** The inputs are the next {@link FountainCode#length()} bytes of the buffer. */
    public Encoder(FountainCode code, ByteBuffer input) {
        this.code = code;
        this.input = input.slice();
        XorQueue.address(input, code.length());
        neighbours = new InputPicker(code);
    }

    void addTo(XorQueue sums, long id) {
        long start = BufferUtil.address(input);
        for (int i = 0, degree = neighbours.choose(id); i < degree; i++) {
            sums.add(start + (long) neighbours.chosen[i] * code.symbolSize());
        }
    }

    /** Whether each symbol of a batch, recoded or not, has the bytes that this segment gives it. */
    public boolean agreesWith(ByteBuffer batch) throws FormatException {
        List<long[]> members = SymbolBatch.read(batch, code.symbolSize()).members();
        ByteBuffer right = ByteBuffer.allocateDirect(batch.remaining());
        Iterator<long[]> each = members.iterator();
        new Sender(code, this::addTo, () -> each.hasNext() ? each.next() : null).write(members.size(), right);
        return right.flip().equals(batch);
    }
}
