package dev.weir.flow;

/** Where a shard puts its flows: it claims a batch, adds rows, and commits them. */
interface FlowOutlet {
    /** A batch with room for so many more. */
    FlowBatch claim(int rows);

    void commit();

    /** An outlet that calls the sink at once, so that the batch is empty at each claim. */
    static FlowOutlet to(FlowSink sink, FlowBatch flows) {
        return new FlowOutlet() {
            @Override
            public FlowBatch claim(int rows) {
                flows.clear();
                return flows;
            }

            @Override
            public void commit() {
                sink.acceptAll(flows);
            }
        };
    }
}
