package dev.weir.internal.query;

import dev.weir.internal.store.TimeRange;
import java.io.IOException;

/** All that a page asks, of one store or of a fleet. */
public interface PageAnswers extends Answers {
    Overview overview(TimeRange range, FlowFilter filter, OverviewRequest request) throws IOException;
}
