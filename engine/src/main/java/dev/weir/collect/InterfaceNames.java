package dev.weir.collect;

import dev.weir.flow.FlowField;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.columns.FlowRows;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** An exporter's names for its interfaces. */
final class InterfaceNames {
    static final int MOST = 16_384;
    static final int LONGEST = 128;
    private static final int ENTRY_BYTES = 160;

    /** Marks a key that is a name's hash, and no interface's number. */
    private static final long UNNUMBERED = Long.MIN_VALUE;

    /** A name as it was sent, by which a repeat is known without making a string, and as it is shown. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Name(byte[] sent, String text) {
        int bytes() {
            return ENTRY_BYTES + sent.length + Character.BYTES * text.length();
        }
    }

    private final Long2ObjectHashMap<Name> byNumber = new Long2ObjectHashMap<>();
    private final MemoryQuota memory;
    private final Runnable changed;

    InterfaceNames(MemoryQuota memory, Runnable changed) {
        this.memory = memory;
        this.changed = changed;
    }

    /** Takes the name in a record's field, which ends at a zero byte. Returns it, unless it is empty or has no room. */
    @Nullable
    String learn(long number, Message message, int record, int place) {
        return learnText(
                number,
                message,
                RecordLayout.start(message, record, place),
                RecordLayout.length(message, record, place));
    }

    /** The same for a field that lies anywhere. */
    @Nullable
    String learnText(long number, Message message, int from, int length) {
        return learn(number & 0xFFFF_FFFFL, message.bytes, from, end(message, from, length));
    }

    /**
     * The name in a data record, as the same string each time. It says nothing of other records, as a mediator's come
     * from several devices.
     */
    @Nullable
    String text(Message message, int record, int place) {
        int from = RecordLayout.start(message, record, place);
        int to = end(message, from, RecordLayout.length(message, record, place));
        long hash = 0;
        for (int at = from; at < to; at++) {
            hash = (hash + message.bytes[at]) * FixedHashes.GOLDEN;
        }
        return learn(hash | UNNUMBERED, message.bytes, from, to);
    }

    private static int end(Message message, int from, int length) {
        int most = from + Math.min(LONGEST, length);
        int to = from;
        while (to < most && message.bytes[to] != 0) {
            to++;
        }
        return to;
    }

    @Nullable
    String learn(long number, byte[] bytes, int from, int to) {
        if (from == to) {
            return null;
        }
        Name old = byNumber.get(number);
        if (old != null && Arrays.equals(old.sent, 0, old.sent.length, bytes, from, to)) {
            return old.text;
        }
        Name name = new Name(Arrays.copyOfRange(bytes, from, to), printable(bytes, from, to));
        if (name.text.isEmpty() || (old == null && byNumber.size() == MOST) || !memory.take(name.bytes())) {
            return null;
        }
        memory.giveBack(old == null ? 0 : old.bytes());
        byNumber.put(number, name);
        if (number >= 0) {
            changed.run();
        }
        return name.text;
    }

    /** Names reach terminals, where a control character could do harm. */
    private static String printable(byte[] bytes, int from, int to) {
        char[] text = new String(bytes, from, to - from, StandardCharsets.UTF_8).toCharArray();
        for (int i = 0; i < text.length; i++) {
            text[i] = Character.isISOControl(text[i]) ? ' ' : text[i];
        }
        return new String(text).strip();
    }

    /** Names the interfaces of those rows that have no name yet. */
    void name(FlowRows rows, int from, int to) {
        if (!byNumber.isEmpty()) {
            name(rows, FlowField.INTERFACE, rows.strings(FlowField.INTERFACE_NAME), from, to);
            name(rows, FlowField.OUTPUT_INTERFACE, rows.strings(FlowField.OUTPUT_INTERFACE_NAME), from, to);
        }
    }

    private void name(FlowRows rows, FlowField numbers, @Nullable String[] names, int from, int to) {
        long previous = 0;
        Name name = null;
        for (int row = from; row < to; row++) {
            long number = rows.get(numbers, row);
            if (number != previous) {
                previous = number;
                name = number == 0 ? null : byNumber.get(number);
            }
            if (name != null && names[row] == null) {
                names[row] = name.text;
            }
        }
    }

    void forEach(BiConsumer<Long, byte[]> action) {
        byNumber.forEachLong((number, name) -> {
            if (number >= 0) {
                action.accept(number, name.sent);
            }
        });
    }
}
