package dev.weir.flow;

import dev.weir.Detail;
import org.jspecify.annotations.Nullable;

/**
 * Shows each conversation from each end that sent something, so that sums by sender come out as they would without
 * {@link Detail#BIFLOW}. Seen from its destination, a record has its ends exchanged: its source is the one who
 * answered, and its {@code packets} are the answers. Other flows pass as they are, to the first sink. For one thread.
 */
public final class BothEnds implements FlowSink {
    private final FlowSink asSources;
    private final FlowSink asDestinations;
    private final SendingEnds senders = new SendingEnds();
    private @Nullable FlowBatch single;

    /** The two may be one sink. */
    public BothEnds(FlowSink asSources, FlowSink asDestinations) {
        this.asSources = asSources;
        this.asDestinations = asDestinations;
    }

    @Override
    public void accept(FlowRecord flow) {
        single = single == null ? new FlowBatch() : single;
        single.clear();
        single.add(flow);
        acceptAll(single);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        asSources.acceptAll(senders.sources(flows));
        if (flows.has(Detail.BIFLOW)) {
            asDestinations.acceptAll(senders.destinations(flows));
        }
    }
}
