package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.query.Queries;
import dev.weir.internal.service.Faults;
import dev.weir.internal.service.Service;
import dev.weir.internal.service.Status;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The page of {@code weir serve}. */
public record ServiceBackend(Service service) implements Backend {
    @Override
    public Status status() {
        return service.status();
    }

    @Override
    public List<String> faults() {
        return status().faults().stream().map(Faults.Fault::message).toList();
    }

    @Override
    public boolean isHealthy() {
        return status().healthy();
    }

    @Override
    public byte[] metrics() throws IOException {
        return Metrics.of(status(), service.alerts().counts());
    }

    @Override
    public Queries queries(Optional<String> probe) {
        if (probe.isPresent()) {
            throw new IllegalArgumentException("'probe' is for a collector");
        }
        return service.queries();
    }

    @Override
    public AlertList alerts(TimeRange range) throws IOException {
        return service.alerts().list(range);
    }

    @Override
    public boolean hasFlows() {
        return true;
    }
}
