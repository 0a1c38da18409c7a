package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.query.PageAnswers;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What stands behind the page: one service, or a fleet's collector. Any thread may call. */
public interface Backend {
    /** The members of the fleet that a service is a node of. If it is none, there are none. */
    record Probes(@Nullable String self, List<String> members) {}

    /** The record for {@code /api/v1/status}. */
    Object status();

    /** What is wrong now, in words. */
    List<String> faults();

    boolean isHealthy();

    byte[] metrics() throws IOException;

    /** Of its own windows, or of what the parameter {@code probe} names. */
    PageAnswers queries(Optional<String> probe) throws IOException;

    default Probes probes() {
        return new Probes(null, List.of());
    }

    /** If not, there are only summaries. */
    boolean hasFlows();

    /** Those that overlap the range. A fleet's collector has none. */
    default AlertList alerts(Optional<String> probe, TimeRange range) throws IOException {
        return AlertList.NONE;
    }

    /** The record for {@code /api/v1/windows}, which only a fleet has. */
    default Optional<Object> windows(TimeRange range) throws IOException {
        return Optional.empty();
    }
}
