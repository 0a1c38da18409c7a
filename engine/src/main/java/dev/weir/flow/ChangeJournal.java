package dev.weir.flow;

import java.util.function.UnaryOperator;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Notes what a copy of a shard's table must be told. With nobody to hand the notes to, it does nothing. A slot names
 * one open flow until it is given to {@link #ended} or {@link #withdrawn}. Slots come as the address of their ints.
 */
final class ChangeJournal implements FlowTable.Visitor {
    /** Outdated rows that are not worth a longer checkpoint: some 20 MB. */
    private static final long SLACK_ROWS = 1 << 19;

    private final FlowTable table;
    private final @Nullable BlockWriter blocks;

    ChangeJournal(FlowTable table, MeterSettings settings) {
        UnaryOperator<FlowChanges> handOver = settings.journal();
        this.table = table;
        blocks = handOver == null
                ? null
                : new BlockWriter(
                        handOver, settings.kernels(), settings.details().bits());
    }

    void ended(FlowBatch flows, long slots) {
        if (blocks != null) {
            blocks.add(FlowBlock.ENDED, flows, slots);
        }
    }

    /** Thinning has removed these entries, saved earlier or not. */
    void withdrawn(long slots, int count) {
        for (int i = 0; blocks != null && i < count; i++) {
            blocks.withdraw(UnsafeApi.getInt(slots + (long) i * Integer.BYTES));
        }
    }

    /** One note stands for all the entries that a thinning pass left alone but for their probability. */
    void thinned(double probability) {
        if (blocks != null) {
            blocks.note(FlowBlock.THINNED, Double.doubleToRawLongBits(probability));
        }
    }

    /**
     * Saves the flows that have changed; or all if asked to, or once most of what the copy holds of open flows is
     * outdated.
     */
    void checkpoint(boolean allWanted) {
        if (blocks == null) {
            return;
        }
        blocks.endBlocks();
        boolean all = allWanted || blocks.passingRows() > 2L * table.size() + SLACK_ROWS;
        if (all) {
            blocks.note(FlowBlock.ALL_OPEN_BEGIN, 0);
        }
        table.save(all, this);
        blocks.endBlocks();
        if (all) {
            blocks.note(FlowBlock.ALL_OPEN_END, 0);
        }
        blocks.send();
    }

    @Override
    public void visit(FlowBatch flows, long slots) {
        if (blocks != null) {
            blocks.add(FlowBlock.OPEN, flows, slots);
        }
    }

    /** The table was emptied after a checkpoint, so slots start afresh. */
    void cleared() {
        if (blocks != null) {
            blocks.restart();
        }
    }
}
