package dev.weir.locate;

import dev.weir.FormatException;
import dev.weir.internal.Envelope;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/**
 * Makes a link's updates safe to apply as differences. They are numbered within an epoch, and number 0 starts from
 * nothing. A receiver that sees a gap asks for a new epoch.
 *
 * <pre>
 * | settings: 4 | epoch: 4 | number: 4 | asks for a new epoch: 1 | entries |
 * </pre>
 */
final class UpdateNumbering {
    private static final int HEAD = 13;
    private static final int FULL = 1 << 14;
    static final int MAX_BYTES = FULL + FilterSettings.MAX_BITS / Byte.SIZE + 64;

    double latency;
    private final int settings;
    private final Queue<ByteBuffer> entries = new ArrayDeque<>();
    private int epoch;
    private int sent;
    private int heardEpoch = -1;
    private int expected = -1;
    private boolean mustAsk;

    UpdateNumbering(FilterSettings settings, double latency) {
        this.settings = settings.code();
        this.latency = latency;
    }

    /** Room for an entry of the next update. */
    ByteBuffer entry(int maxBytes) {
        ByteBuffer entry = ByteBuffer.allocate(maxBytes);
        entries.add(entry);
        return entry;
    }

    void flush(Consumer<byte[]> out) {
        while (!entries.isEmpty() || mustAsk || sent == 0) {
            List<ByteBuffer> taken = new ArrayList<>();
            int bytes = HEAD;
            while (!entries.isEmpty() && bytes < FULL) {
                bytes += entries.element().position();
                taken.add(entries.remove().flip());
            }
            ByteBuffer body =
                    ByteBuffer.allocate(bytes).putInt(settings).putInt(epoch).putInt(sent);
            body.put((byte) (mustAsk ? 1 : 0));
            taken.forEach(body::put);
            sent = sent == Integer.MAX_VALUE ? 1 : sent + 1;
            mustAsk = false;
            out.accept(Envelope.UPDATE.seal(body));
        }
    }

    void receive(byte[] update, long neighbour, UpdateAlgorithm spreading) throws FormatException {
        try {
            Envelope.UPDATE.parse(update, MAX_BYTES, body -> apply(body, neighbour, spreading));
        } catch (FormatException e) {
            lose();
            throw e;
        }
    }

    private boolean apply(ByteBuffer body, long neighbour, UpdateAlgorithm spreading) throws FormatException {
        if (body.getInt() != settings) {
            throw new FormatException("has filters of another size, depth or kind");
        }
        int theirEpoch = body.getInt();
        int number = body.getInt();
        if (body.get() != 0) {
            epoch++;
            sent = 0;
            spreading.forgetSent(neighbour);
        }
        if (number == 0 && theirEpoch > heardEpoch) {
            heardEpoch = theirEpoch;
            expected = 0;
            spreading.forgetHeard(neighbour);
        }
        if (theirEpoch == heardEpoch && number == expected) {
            expected = number == Integer.MAX_VALUE ? 1 : number + 1;
            while (body.hasRemaining()) {
                spreading.hear(neighbour, body);
            }
        } else if (theirEpoch >= heardEpoch) {
            lose();
        }
        body.position(body.limit());
        return true;
    }

    /** What was heard stays in use until the new epoch replaces it. */
    private void lose() {
        expected = -1;
        mustAsk = true;
    }
}
