package dev.weir.internal.query;

import dev.weir.internal.store.TimeRange;
import java.io.IOException;

/** The questions that one store and a whole fleet both answer, in the same form. */
public interface Answers {
    Queries.Total total(TimeRange range, FlowFilter filter) throws IOException;

    /**
     * The heaviest groups first; or with time, in its order and with the limit of {@link TimeRows#sql}. With a limit of
     * the greatest long they are sums to add up, and not a top list.
     */
    Coverage groups(TimeRange range, FlowFilter filter, GroupBy by, Measure order, long limit, Queries.RowSink sink)
            throws IOException;

    /** Single flows. */
    Coverage list(TimeRange range, FlowFilter filter, Listing listing, Listing.Sink sink) throws IOException;
}
