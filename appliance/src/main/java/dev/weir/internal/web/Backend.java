package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** What stands behind the page: one service, or a fleet's collector. Any thread may call. */
public interface Backend {
    /** The record for {@code /api/v1/status}. */
    Object status();

    /** What is wrong now, in words. */
    List<String> faults();

    boolean isHealthy();

    byte[] metrics() throws IOException;

    /** Of the whole, or of one probe of a fleet. */
    Queries queries(Optional<String> probe) throws IOException;

    /** If not, there are only summaries. */
    boolean hasFlows();

    /** Those that overlap the range. A fleet's collector has none. */
    default AlertList alerts(TimeRange range) throws IOException {
        return AlertList.NONE;
    }

    /** The record for {@code /api/v1/windows}, which only a fleet has. */
    default Optional<Object> windows(TimeRange range) throws IOException {
        return Optional.empty();
    }
}
