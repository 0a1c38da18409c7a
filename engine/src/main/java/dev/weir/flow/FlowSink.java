package dev.weir.flow;

/** Takes flows as they end. A meter calls it only on the thread that feeds the meter. */
@FunctionalInterface
public interface FlowSink {
    /** For a meter that only feeds a journal. It then saves reading out its open flows at the end of each window. */
    FlowSink NONE = flow -> {};

    /** The record is valid only during the call; {@link FlowRecord#copy()} keeps it. */
    void accept(FlowRecord flow);

    /** What a meter calls. The batch is valid only during the call, and is not to be changed. */
    default void acceptAll(FlowBatch flows) {
        for (int row = 0; row < flows.size(); row++) {
            accept(flows.record(row));
        }
    }
}
