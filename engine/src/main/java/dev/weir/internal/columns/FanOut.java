package dev.weir.internal.columns;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import java.util.List;

/** Gives every flow to several sinks. Unlike a lambda, it hands a batch on whole. */
public final class FanOut implements FlowSink {
    private final FlowSink[] sinks;

    public FanOut(List<? extends FlowSink> sinks) {
        this.sinks = sinks.toArray(new FlowSink[0]);
    }

    @Override
    public void accept(FlowRecord flow) {
        for (FlowSink sink : sinks) {
            sink.accept(flow);
        }
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        for (FlowSink sink : sinks) {
            sink.acceptAll(flows);
        }
    }
}
