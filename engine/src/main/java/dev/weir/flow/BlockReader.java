package dev.weir.flow;

import static dev.weir.flow.FlowBlock.MAX_ROWS;

import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.Layout;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One reading of a table's blocks. It goes from the newest to the oldest, so an open flow counts if nothing has yet
 * been read about its slot.
 */
final class BlockReader {
    private static final int SLOT_BITS = (1 << 30) - 1;

    private final @Nullable FlowField[] columns;
    private final Kernels kernels;
    private final FlowSink sink;
    private final FlowBatch flows = new FlowBatch();
    private final UnsafeBuffer slots = new UnsafeBuffer(ByteBuffer.allocateDirect(MAX_ROWS * Long.BYTES));
    private final UnsafeBuffer places = new UnsafeBuffer(ByteBuffer.allocateDirect(MAX_ROWS * Long.BYTES));
    private final SlotSet seen = new SlotSet();
    private final int[] everyRow = new int[MAX_ROWS];
    private final int[] chosen = new int[MAX_ROWS];
    private double lowestProbability = 1;
    private long rowsRead;

    /** See {@link TableLedger#columns()}. */
    BlockReader(@Nullable FlowField[] columns, Kernels kernels, FlowSink sink) {
        this.columns = columns;
        this.kernels = kernels;
        this.sink = sink;
        Arrays.setAll(everyRow, row -> row);
    }

    /** Gives the sink every record, and returns the rows of the blocks that are missing or damaged. */
    long read(BlockLog ended, BlockLog open) {
        long unread = open.span().end();
        for (long number = ended.span().end() - 1; number >= ended.span().start(); number--) {
            long[] blocks = ended.find(number, kernels);
            if (blocks.length > 0) {
                unread = readBack(open, unread, FlowBlock.position(blocks[0]));
                readBack(blocks);
            }
        }
        readBack(open, unread, 0);
        flush();
        return ended.span().rows() + open.span().rows() - rowsRead;
    }

    private long readBack(BlockLog log, long from, long to) {
        long number = from;
        while (number > Math.max(to, log.span().start())) {
            readBack(log.find(--number, kernels));
        }
        return number;
    }

    private void readBack(long[] blocks) {
        for (int i = blocks.length - 1; i >= 0; i--) {
            read(blocks[i]);
        }
    }

    private void read(long block) {
        int rows = FlowBlock.rows(block);
        int kind = FlowBlock.kind(block);
        FlowBlock.unpack(FlowBlock.firstColumn(block), everyRow, rows, slots.addressOffset());
        if (kind == FlowBlock.THINNED) {
            lowestProbability = Math.min(lowestProbability, slots.getDouble(0));
        } else if (kind == FlowBlock.WITHDRAWN) {
            chooseUnseen(rows);
        } else if (FlowBlock.columns(block) != 1 + columnsWith(FlowBlock.details(block))) {
            return;
        } else if (kind == FlowBlock.ENDED) {
            // Collected flows were never in a slot.
            chooseUnseen(FlowBlock.details(block) == DetailBits.COLLECTED ? 0 : rows);
            deliver(block, everyRow, rows);
        } else {
            int count = chooseUnseen(rows);
            deliver(block, chosen, count);
            for (int row = flows.size() - count; lowestProbability < 1 && row < flows.size(); row++) {
                thin(flows, row, lowestProbability);
            }
        }
        rowsRead += rows;
    }

    private int columnsWith(int details) {
        int count = 0;
        for (FlowField field : columns) {
            count += isAmong(field, details) ? 1 : 0;
        }
        return count;
    }

    private static boolean isAmong(@Nullable FlowField field, int details) {
        return field == null || (field.detailBit & ~details) == 0;
    }

    private int chooseUnseen(int rows) {
        int count = 0;
        for (int row = 0; row < rows; row++) {
            chosen[count] = row;
            count += seen.add((int) slots.getLong(row * Long.BYTES) & SLOT_BITS) ? 1 : 0;
        }
        return count;
    }

    private void deliver(long block, int[] rows, int count) {
        if (flows.size() + count > FlowBatch.capacity() || flows.details != FlowBlock.details(block)) {
            flush();
        }
        flows.details = FlowBlock.details(block);
        long column = FlowBlock.firstColumn(block);
        for (FlowField field : columns) {
            if (!isAmong(field, flows.details)) {
                continue;
            }
            column = FlowBlock.nextColumn(column, FlowBlock.rows(block));
            boolean isText = field != null && field.held == FlowField.Held.STRING;
            if (field != null && isText && count > 0 && FlowBlock.isConstant(column)) {
                FlowBlock.unpack(column, rows, 1, places.addressOffset());
                BlockTexts.readConstant(block, places.addressOffset(), count, flows.strings(field), flows.size());
            } else if (field != null && isText) {
                FlowBlock.unpack(column, rows, count, places.addressOffset());
                BlockTexts.read(block, places.addressOffset(), count, flows.strings(field), flows.size());
            } else if (field != null) {
                FlowBlock.unpack(column, rows, count, flows.address(field.column, flows.size()));
            }
        }
        flows.resize(flows.size() + count);
    }

    /** An open flow that was neither withdrawn nor saved again came through the later passes with its counters. */
    static void thin(FlowBatch flows, int row, double lowestSince) {
        double probability = flows.getDouble(Layout.COLUMN_PROBABILITY, row);
        if (Admission.thins(probability, flows.get(Layout.COLUMN_RESIDUAL_PACKETS, row), lowestSince)) {
            flows.setDouble(Layout.COLUMN_PROBABILITY, row, lowestSince);
        }
    }

    private void flush() {
        if (flows.size() > 0) {
            sink.acceptAll(flows);
            flows.clear();
        }
    }
}
