package dev.weir.internal.ingest;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;

/** A sink that works on whole batches of flows, which is all that a collector gives it. */
@FunctionalInterface
public interface FlowBatchSink extends FlowSink {
    @Override
    void acceptAll(FlowBatch flows);

    @Override
    @SuppressWarnings("FunctionalInterfaceMethodChanged") // Either way, the lambda gets every flow.
    default void accept(FlowRecord flow) {
        FlowBatch one = new FlowBatch();
        one.add(flow);
        acceptAll(one);
    }
}
