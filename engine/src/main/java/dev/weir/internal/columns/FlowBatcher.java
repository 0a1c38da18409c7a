package dev.weir.internal.columns;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gathers single flows into batches, for code that reads only batches. The order of the flows is kept. */
public final class FlowBatcher implements FlowSink {
    private final Consumer<FlowBatch> next;
    private @Nullable FlowBatch staged;

    public FlowBatcher(Consumer<FlowBatch> next) {
        this.next = next;
    }

    @Override
    public void accept(FlowRecord flow) {
        if (staged == null) {
            staged = new FlowBatch();
        }
        staged.add(flow);
        if (staged.isFull()) {
            flush();
        }
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        flush();
        next.accept(flows);
    }

    /** Passes on the flows that are waiting for a batch to fill. */
    public void flush() {
        if (staged != null && staged.size() > 0) {
            try {
                next.accept(staged);
            } finally {
                staged.clear();
            }
        }
    }
}
