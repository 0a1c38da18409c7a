package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.query.PageAnswers;
import dev.weir.internal.service.Faults;
import dev.weir.internal.service.Service;
import dev.weir.internal.service.Status;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The page of {@code weir serve}, which has a fleet if it is a node. */
public record ServiceBackend(
        Service service,
        @Nullable NodeFleet fleet,
        @Nullable PageCertificate certificate) implements Backend {
    @Override
    public Status status() {
        Status status = service.status();
        return certificate == null ? status : status.with(certificate.status(), certificate.fault());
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
    public PageAnswers queries(Optional<String> probe) {
        return probe.isEmpty() ? service.queries() : requireFleet().queries(probe.get());
    }

    @Override
    public AlertList alerts(Optional<String> probe, TimeRange range) throws IOException {
        return probe.isEmpty()
                ? service.alerts().list(range)
                : requireFleet().queries(probe.get()).alerts(range);
    }

    private NodeFleet requireFleet() {
        if (fleet == null) {
            throw new IllegalArgumentException("'probe' is for a collector, or a service that was started with --node");
        }
        return fleet;
    }

    @Override
    public Probes probes() {
        return fleet == null ? Backend.super.probes() : fleet.probes();
    }

    @Override
    public boolean hasFlows() {
        return true;
    }
}
