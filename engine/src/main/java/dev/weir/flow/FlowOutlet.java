package dev.weir.flow;

/**
 * Where a shard puts its flows: it claims a batch, adds rows, and commits them. What it misses goes the same way, so
 * that in a flood the sieves do not run on the table's thread.
 */
interface FlowOutlet {
    /** A batch with room for so many more. */
    FlowBatch claim(int rows);

    void commit();

    /** An empty batch for flows that thinning removes. */
    FlowBatch claimWithdrawn();

    void commitWithdrawn(MissedPacketSieves sieves);

    /** Takes a list of ints, which count from {@code packets}. */
    void refused(MissedPacketSieves sieves, long packets, long numbers, int count);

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

            @Override
            public FlowBatch claimWithdrawn() {
                return claim(0);
            }

            @Override
            public void commitWithdrawn(MissedPacketSieves sieves) {
                sieves.addFlows(flows);
            }

            @Override
            public void refused(MissedPacketSieves sieves, long packets, long numbers, int count) {
                sieves.addPackets(packets, numbers, count);
            }
        };
    }
}
