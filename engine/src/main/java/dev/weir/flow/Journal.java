package dev.weir.flow;

import dev.weir.internal.kernels.Layout;
import java.util.function.IntConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Notes what a copy of a shard's table must be told. With nobody to hand the notes to, it does nothing. */
final class Journal {
    private final FlowTable table;
    private final @Nullable UnaryOperator<FlowChanges> handOver;
    private final FlowRecord flow = new FlowRecord();
    private final IntConsumer saveEntry = this::save;
    private @Nullable FlowChanges changes;

    Journal(FlowTable table, @Nullable UnaryOperator<FlowChanges> handOver) {
        this.table = table;
        this.handOver = handOver;
        changes = handOver == null ? null : new FlowChanges();
    }

    void ended(int entry) {
        if (changes != null) {
            table.read(entry, flow);
            note(table.wasEverSaved(entry) ? FlowChanges.Kind.ENDED : FlowChanges.Kind.WHOLE);
        }
    }

    /** Thinning is about to remove the entry. */
    void withdrawn(int entry) {
        if (table.wasEverSaved(entry)) {
            table.read(entry, flow);
            note(FlowChanges.Kind.WITHDRAWN);
        }
    }

    /** One note stands for all the entries that a thinning pass left alone but for their probability. */
    void thinned(double probability) {
        flow.values[Layout.COLUMN_PROBABILITY] = Double.doubleToRawLongBits(probability);
        note(FlowChanges.Kind.THINNED);
    }

    void checkpoint() {
        if (changes != null) {
            table.forEachUnsaved(saveEntry);
            send();
        }
    }

    private void save(int entry) {
        table.read(entry, flow);
        note(table.wasEverSaved(entry) ? FlowChanges.Kind.GREW : FlowChanges.Kind.STARTED);
        table.markSaved(entry);
    }

    private void note(FlowChanges.Kind kind) {
        if (changes != null && changes.add(kind, flow) == FlowChanges.CAPACITY) {
            send();
        }
    }

    private void send() {
        if (handOver != null && changes != null && changes.size() > 0) {
            changes = handOver.apply(changes);
            changes.clear();
        }
    }
}
