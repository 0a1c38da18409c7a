package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.COUNTED_LENGTH;
import static dev.weir.internal.kernels.Layout.COUNTED_PACKET;
import static dev.weir.internal.kernels.Layout.COUNTED_SLOT;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.TABLE_COUNTED;
import static dev.weir.internal.kernels.Layout.TABLE_COUNTED_COUNT;
import static dev.weir.internal.kernels.Layout.TABLE_REFUSED;
import static dev.weir.internal.kernels.Layout.TABLE_REFUSED_COUNT;
import static org.agrona.UnsafeApi.getInt;

import org.jspecify.annotations.Nullable;

/** A table's details. The kernel lists the slot in which it counted each packet, and these follow behind it. */
final class SideColumns {
    private static final long LEAST_TEXT_BUDGET = 4 << 20;
    private static final long MOST_TEXT_BUDGET = 64 << 20;

    private final TableMemory memory;
    private final int details;
    private final int textsPerPacket;
    private final @Nullable Conversations conversations;
    private final @Nullable FlowLinks links;
    private final @Nullable FlowTexts texts;
    private @Nullable String[] packetTexts = {};
    private int firstText;

    SideColumns(TableMemory memory, MeterSettings settings) {
        this.memory = memory;
        MeterDetails wanted = settings.details();
        details = wanted.bits();
        textsPerPacket = wanted.texts().length;
        memory.set(TABLE_COUNTED, memory.reserve((long) BATCH * COUNTED_LENGTH));
        conversations = wanted.pairs() ? new Conversations(memory) : null;
        links = wanted.hasLinks() ? new FlowLinks(memory, wanted) : null;
        long budget = Math.max(
                LEAST_TEXT_BUDGET,
                Math.min(MOST_TEXT_BUDGET, 8L * settings.capacity().slots()));
        texts = textsPerPacket == 0 ? null : new FlowTexts(wanted.texts(), budget / settings.shards());
    }

    /** The next run's texts start at {@code first}. */
    void useTexts(@Nullable String[] ofPackets, int first) {
        packetTexts = ofPackets;
        firstText = first;
    }

    /** Catches up with a call of the kernel on a run. */
    void follow(long packets) {
        long list = memory.get(TABLE_COUNTED);
        long end = list + memory.get(TABLE_COUNTED_COUNT) * COUNTED_LENGTH;
        memory.set(TABLE_COUNTED_COUNT, 0);
        long refused = memory.get(TABLE_REFUSED);
        for (int i = 0; conversations != null && i < memory.get(TABLE_REFUSED_COUNT); i++) {
            conversations.refused(packets + (long) getInt(refused + (long) i * Integer.BYTES) * PACKET_LENGTH);
        }
        if (conversations != null) {
            conversations.fetch(list, end);
        }
        for (long item = list; item < end; item += COUNTED_LENGTH) {
            int number = getInt(item + COUNTED_PACKET) & Integer.MAX_VALUE;
            int slot = getInt(item + COUNTED_SLOT);
            if (conversations != null) {
                converse(
                        conversations,
                        slot,
                        packets + (long) number * PACKET_LENGTH,
                        getInt(item + COUNTED_PACKET) < 0);
            }
            if (texts != null) {
                texts.offer(slot, packetTexts, firstText + number * textsPerPacket);
            }
        }
    }

    private void converse(Conversations pairs, int slot, long packet, boolean isFirst) {
        if (isFirst) {
            pairs.start(slot, packet);
        }
        pairs.count(slot, packet);
        if (links != null && links.follow(slot, packet, isFirst, pairs.sourceIsTurned(slot)) && texts != null) {
            texts.remove(slot, FlowField.INTERFACE_NAME);
        }
    }

    boolean isEndedBy(int slot, long syn) {
        return conversations != null && conversations.isEndedBy(slot, syn);
    }

    void shorten(int slot, long before, long left) {
        if (conversations != null) {
            conversations.shorten(slot, before, left);
        }
    }

    /** Completes the rows that a kernel has read for these slots. */
    void read(long slots, int count, FlowBatch flows, int firstRow) {
        flows.details = details;
        for (int i = 0; i < count; i++) {
            int slot = getInt(slots + (long) i * Integer.BYTES);
            if (conversations != null) {
                conversations.read(slot, flows, firstRow + i);
            }
            if (links != null) {
                links.read(slot, flows, firstRow + i, conversations != null && conversations.sourceIsTurned(slot));
            }
            if (texts != null) {
                texts.read(slot, flows, firstRow + i);
            }
        }
    }

    void remove(long slots, int count) {
        for (int i = 0; texts != null && i < count; i++) {
            texts.remove(getInt(slots + (long) i * Integer.BYTES));
        }
    }

    void clear() {
        if (texts != null) {
            texts.clear();
        }
    }

    long textsLeftOut() {
        return texts == null ? 0 : texts.leftOut();
    }
}
