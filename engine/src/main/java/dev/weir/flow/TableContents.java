package dev.weir.flow;

/** The records of a {@link DurableFlowTable}, in whichever version of the format. Any thread may read them. */
interface TableContents extends AutoCloseable {
    /** Gives the sink every record, and returns at most how many were lost to damage. */
    long forEach(FlowSink sink);

    long size();

    @Override
    void close();
}
