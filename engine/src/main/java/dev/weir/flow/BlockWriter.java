package dev.weir.flow;

import static dev.weir.flow.FlowBlock.MAX_ROWS;

import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import java.util.function.UnaryOperator;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Gathers a {@link ChangeJournal}'s notes into full blocks, and hands those over. Ended and withdrawn flows may
 * overtake each other, as both only empty a slot; the caller keeps open flows apart from them with {@link
 * #endBlocks()}.
 */
final class BlockWriter {
    /** What a block's header and its entry in a map take, in rows. */
    private static final int ROWS_PER_HEADER = 16;

    private static final int COLUMN_LENGTH = MAX_ROWS * Long.BYTES;

    private final UnaryOperator<FlowChanges> handOver;
    private final Kernels kernels;
    /** The slots of the open flows that the reader of the blocks has. */
    private final SlotSet known = new SlotSet();

    private final FlowBatch flows = new FlowBatch();
    private final UnsafeBuffer slots = new UnsafeBuffer(ByteBuffer.allocateDirect(COLUMN_LENGTH));
    /** The one column of a block that has no flows. */
    private final UnsafeBuffer notes = new UnsafeBuffer(ByteBuffer.allocateDirect(COLUMN_LENGTH));

    private final FlowField[] textFields;
    private final UnsafeBuffer textPlaces;
    private final BlockTexts texts = new BlockTexts();

    private final long[] flowColumns;
    private final long[] noteColumn = {notes.addressOffset()};
    private final long[] varying;
    private FlowChanges changes = new FlowChanges();
    private int flowsKind;
    private int withdrawn;
    private long passingRows;

    BlockWriter(UnaryOperator<FlowChanges> handOver, Kernels kernels, int details) {
        this.handOver = handOver;
        this.kernels = kernels;
        textFields = DetailBits.strings(details);
        textPlaces = new UnsafeBuffer(ByteBuffer.allocateDirect(textFields.length * COLUMN_LENGTH));
        flowColumns = new long[1 + TableLedger.fields(details).size()];
        varying = new long[flowColumns.length];
        flowColumns[0] = slots.addressOffset();
        int column = 1;
        long text = textPlaces.addressOffset() - COLUMN_LENGTH;
        for (FlowField field : TableLedger.fields(details)) {
            text += field.held == FlowField.Held.STRING ? COLUMN_LENGTH : 0;
            flowColumns[column++] = field.held == FlowField.Held.STRING ? text : flows.address(field.column, 0);
        }
    }

    /** Adds {@link FlowBlock#OPEN} or {@link FlowBlock#ENDED} flows, with the address of an int for each. */
    void add(int kind, FlowBatch batch, long batchSlots) {
        flowsKind = kind;
        for (int from = 0; from < batch.size(); ) {
            int to = flows.size();
            int count = addTexts(batch, from, Math.min(batch.size() - from, MAX_ROWS - to));
            addSlots(batchSlots + (long) from * Integer.BYTES, to, count);
            flows.addAll(batch, from, count);
            from += count;
            if (flows.isFull() || !texts.hasRoomFor(textFields.length)) {
                endFlows();
            }
        }
    }

    /** Returns for how many of the rows the block has room. */
    private int addTexts(FlowBatch batch, int from, int count) {
        for (int i = 0; textFields.length > 0 && i < count; i++) {
            if (!texts.hasRoomFor(textFields.length)) {
                return i;
            }
            for (int field = 0; field < textFields.length; field++) {
                textPlaces.putLong(
                        field * COLUMN_LENGTH + (flows.size() + i) * Long.BYTES,
                        texts.add(batch.strings(textFields[field])[from + i]));
            }
        }
        return count;
    }

    private void addSlots(long from, int to, int count) {
        for (int i = 0; i < count; i++) {
            int slot = UnsafeApi.getInt(from + (long) i * Integer.BYTES);
            slots.putLong((to + i) * Long.BYTES, slot);
            if (flowsKind == FlowBlock.OPEN) {
                known.add(slot);
            } else {
                known.remove(slot);
            }
        }
    }

    /** In a flood most flows are thinned away before any checkpoint, and those need no note. */
    void withdraw(int slot) {
        if (known.remove(slot)) {
            notes.putLong(withdrawn++ * Long.BYTES, slot);
            if (withdrawn == MAX_ROWS) {
                endWithdrawn();
            }
        }
    }

    /** Adds a block of one value, after the slots withdrawn so far. */
    void note(int kind, long value) {
        endWithdrawn();
        notes.putLong(0, value);
        write(kind, 1, noteColumn);
        if (kind == FlowBlock.ALL_OPEN_BEGIN) {
            passingRows = 0;
        }
    }

    void endBlocks() {
        endWithdrawn();
        endFlows();
    }

    private void endWithdrawn() {
        write(FlowBlock.WITHDRAWN, withdrawn, noteColumn);
        withdrawn = 0;
    }

    private void endFlows() {
        if (flowsKind == FlowBlock.OPEN) {
            FlowBlock.fill(flows.address(Layout.COLUMN_END_REASON, 0), flows.size(), FlowRecord.Ending.WINDOW_END.code);
        }
        write(flowsKind, flows.size(), flowColumns);
        flows.clear();
    }

    private void write(int kind, int rows, long[] columns) {
        if (rows == 0) {
            return;
        }
        for (int column = 0; column < columns.length; column++) {
            varying[column] = FlowBlock.varyingBits(columns[column], rows);
        }
        boolean hasFlows = columns.length > 1;
        int length = FlowBlock.lengthFor(rows, columns.length, varying) + (hasFlows ? texts.length() : 0);
        if (!changes.hasRoom(rows, length)) {
            send();
        }
        FlowBlock.write(
                changes.claim(rows, length),
                hasFlows ? FlowBlock.withDetails(kind, flows.details) : kind,
                rows,
                columns,
                varying,
                hasFlows ? texts : null);
        changes.openFlows = known.size();
        passingRows += kind == FlowBlock.ENDED ? 0 : rows + ROWS_PER_HEADER;
    }

    /** Hands over the blocks that have been ended. */
    void send() {
        if (changes.size() > 0) {
            changes.kernels = kernels;
            changes = handOver.apply(changes);
            changes.clear();
        }
    }

    /** The room, in rows, of the blocks that a checkpoint of all open flows would outdate. */
    long passingRows() {
        return passingRows;
    }

    /** The next blocks go to a new table. */
    void restart() {
        known.clear();
        passingRows = 0;
    }
}
