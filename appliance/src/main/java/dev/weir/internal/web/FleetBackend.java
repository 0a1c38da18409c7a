package dev.weir.internal.web;

import dev.weir.Estimate;
import dev.weir.internal.kafka.CollectorState;
import dev.weir.internal.kafka.FleetView;
import dev.weir.internal.kafka.MergedWindow;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.TotalsSum;
import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The page of {@code weir collect}. */
public record FleetBackend(
        CollectorState collector,
        List<String> expected,
        Supplier<Optional<String>> configFault,
        @Nullable PageCertificate certificate)
        implements Backend {
    /** docs/api.md lists the fields. */
    record FleetStatus(
            String source,
            String state,
            List<FleetView.Probe> probes,
            long unreadableRecords,
            int partitions,
            List<Fault> faults,
            @Nullable CertificateStatus certificate) {}

    record Fault(String part, String message) {}

    record Window(
            Instant from,
            Instant to,
            long packets,
            long bytes,
            Estimate estimatedPackets,
            Estimate estimatedBytes,
            Estimate flows,
            int probes,
            List<String> missing,
            Estimate overlap) {}

    @Override
    public FleetStatus status() {
        Optional<FleetView> view = collector.view();
        return new FleetStatus(
                "fleet on " + collector.bootstrap(),
                collector.state(),
                view.map(FleetView::probes).orElse(List.of()),
                view.map(FleetView::unreadableRecords).orElse(0L),
                collector.partitions(),
                faultsByPart(),
                certificate == null ? null : certificate.status());
    }

    private List<Fault> faultsByPart() {
        Stream<String> ofFiles = Stream.concat(
                configFault.get().stream(), certificate == null ? Stream.empty() : certificate.fault().stream());
        return Stream.concat(
                        collector.fault().stream().map(message -> new Fault("kafka", message)),
                        ofFiles.map(message -> new Fault("config", message)))
                .toList();
    }

    @Override
    public List<String> faults() {
        return faultsByPart().stream().map(Fault::message).toList();
    }

    @Override
    public boolean isHealthy() {
        return collector.fault().isEmpty() && collector.view().isPresent();
    }

    @Override
    public byte[] metrics() throws IOException {
        return Metrics.of(status());
    }

    private FleetView view() throws IOException {
        return collector
                .view()
                .orElseThrow(() -> new Api.Busy("the collector has not read its windows from Kafka yet"));
    }

    @Override
    public Queries queries(Optional<String> probe) throws IOException {
        return new Queries(view().windows(probe, expected), () -> {
            throw new IllegalArgumentException("a collector has only summaries, so it takes no filter; ask a probe");
        });
    }

    @Override
    public boolean hasFlows() {
        return false;
    }

    @Override
    public Optional<Object> windows(TimeRange range) throws IOException {
        FleetView.Windows source = view().windows(Optional.empty(), expected);
        List<Window> windows = new ArrayList<>();
        for (WindowId id : source.list(range)) {
            MergedWindow merged = source.read(id);
            WindowSummary summary = merged.summary();
            TotalsSum sums = new TotalsSum().add(summary);
            windows.add(new Window(
                    id.start(),
                    id.end(),
                    summary.totals().packets(),
                    summary.totals().bytes(),
                    sums.packets(),
                    sums.bytes(),
                    summary.flows(),
                    merged.probes().size(),
                    source.missing(merged),
                    summary.sharedKeys().orElseThrow().overlap()));
        }
        return Optional.of(Map.of("windows", windows));
    }
}
