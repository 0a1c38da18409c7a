package dev.weir.flow;

import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.Platform;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Packs a collector's flows into changes for a table {@linkplain DurableFlowTable#createForCollected made for them}, as
 * a meter's journal does with its own. For one thread at a time.
 */
public final class FlowPacker {
    /** With every column at its widest, a block then still fits a {@link FlowChanges}. */
    private static final int MOST_ROWS = 512;

    private static final int COLUMN_LENGTH = MOST_ROWS * Long.BYTES;

    private final List<FlowField> fields = TableLedger.fields(DetailBits.COLLECTED);
    private final BlockTexts texts = new BlockTexts();
    /** Zeros for the slots, which these flows never had, and then each column's places among the texts. */
    private final UnsafeBuffer places;

    private final long[] columns = new long[1 + fields.size()];
    private final long[] varying = new long[columns.length];

    /** Takes about 200 KiB. */
    public FlowPacker() {
        Platform.requireOffHeapAccess();
        places = new UnsafeBuffer(ByteBuffer.allocateDirect(columns.length * COLUMN_LENGTH));
        columns[0] = places.addressOffset();
    }

    /**
     * Packs flows from a row on, for as long as the changes have room. Empty changes always have room for some.
     *
     * @return the first row that was not packed
     */
    public int pack(FlowBatch flows, int from, FlowChanges into) {
        if ((flows.details & DetailBits.COLLECTED) != DetailBits.COLLECTED) {
            throw new IllegalArgumentException("these flows were not collected");
        }
        int row = from;
        while (row < flows.size()) {
            int rows = Math.min(MOST_ROWS, flows.size() - row);
            while (!findColumns(flows, row, rows)) {
                rows /= 2;
            }
            int length = FlowBlock.lengthFor(rows, columns.length, varying) + texts.length();
            if (!into.hasRoom(rows, length)) {
                break;
            }
            int kind = FlowBlock.withDetails(FlowBlock.ENDED, DetailBits.COLLECTED);
            FlowBlock.write(into.claim(rows, length), kind, rows, columns, varying, texts);
            row += rows;
        }
        return row;
    }

    /** Returns false if one block cannot hold the texts of so many rows. */
    private boolean findColumns(FlowBatch flows, int from, int rows) {
        texts.clear();
        for (int column = 1; column < columns.length; column++) {
            FlowField field = fields.get(column - 1);
            if (field.held != FlowField.Held.STRING) {
                columns[column] = flows.address(field.column, from);
                boolean isConstant = flows.isConstant(field.column, from, rows);
                varying[column] = isConstant ? 0 : FlowBlock.varyingBits(columns[column], rows);
            } else if (!placeTexts(column, flows.strings(field), from, rows)) {
                return false;
            }
        }
        return true;
    }

    /** A collector gives the same string again for the same text, so a run of them needs one look-up. */
    @SuppressWarnings({"ReferenceEquality", "StringEquality"})
    private boolean placeTexts(int column, @Nullable String[] values, int from, int rows) {
        long at = places.addressOffset() + (long) column * COLUMN_LENGTH;
        columns[column] = at;
        String last = values[from];
        int same = 1;
        while (same < rows && values[from + same] == last) {
            same++;
        }
        if (!texts.hasRoomFor(1)) {
            return false;
        }
        long place = texts.add(last);
        FlowBlock.fill(at, same == rows ? 1 : same, place);
        for (int row = same; row < rows; row++) {
            if (values[from + row] != last) {
                if (!texts.hasRoomFor(1)) {
                    return false;
                }
                last = values[from + row];
                place = texts.addAgain(last);
            }
            putLong(at + (long) row * Long.BYTES, place);
        }
        varying[column] = same == rows ? 0 : FlowBlock.varyingBits(at, rows);
        return true;
    }
}
