package dev.weir.collect;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** One exporter's data that came ahead of its template. When there is no room, the oldest is given up. */
final class WaitingSets {
    static final int MOST = 4096;

    /** Some devices repeat their templates every 30 minutes. */
    static final long LONGEST_WAIT = TimeUnit.MINUTES.toNanos(35);

    private static final int ENTRY_BYTES = 96;

    /** A set's records behind the header of their message. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Held(
            ObservationDomain domain, int templateId, int channel, long arrivalNanos, boolean stored, byte[] bytes) {
        void restore(Message message) {
            System.arraycopy(bytes, 0, message.bytes, 0, bytes.length);
            message.length = bytes.length;
            message.channel = channel;
            message.arrivalNanos = arrivalNanos;
            message.stored = stored;
        }
    }

    final MemoryQuota memory;
    long givenUp;
    private ArrayDeque<Held> sets = new ArrayDeque<>(0);

    WaitingSets(MemoryQuota memory) {
        this.memory = memory;
    }

    int size() {
        return sets.size();
    }

    void add(ObservationDomain domain, int templateId, Message message, int from, int to) {
        int header = domain.protocol.header;
        int length = header + to - from;
        while (sets.size() == MOST || !memory.take(ENTRY_BYTES + length)) {
            givenUp++;
            if (sets.isEmpty()) {
                return;
            }
            release(sets.remove());
        }
        byte[] bytes = new byte[length];
        System.arraycopy(message.bytes, 0, bytes, 0, header);
        System.arraycopy(message.bytes, from, bytes, header, to - from);
        sets.add(new Held(domain, templateId, message.channel, message.arrivalNanos, message.stored, bytes));
    }

    /** Takes some out, in the order of their arrival. */
    List<Held> take(Predicate<Held> test) {
        List<Held> taken = new ArrayList<>();
        ArrayDeque<Held> left = new ArrayDeque<>(0);
        for (Held held : sets) {
            if (test.test(held)) {
                release(held);
                taken.add(held);
            } else {
                left.add(held);
            }
        }
        sets = left;
        return taken;
    }

    void giveUp(Predicate<Held> test) {
        givenUp += take(test).size();
    }

    void expire(long nanos) {
        if (!sets.isEmpty() && nanos - sets.element().arrivalNanos > LONGEST_WAIT) {
            giveUp(held -> nanos - held.arrivalNanos > LONGEST_WAIT);
        }
    }

    private void release(Held held) {
        memory.giveBack(ENTRY_BYTES + held.bytes.length);
    }
}
