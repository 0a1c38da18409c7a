package dev.weir.internal.peer.query;

import dev.weir.internal.alerts.Alert;
import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** The alerts of several probes as one list. */
final class FleetAlerts {
    private FleetAlerts() {}

    /** @param untilNow whether the range was counted back, as an alert of silence begins after the last flow */
    static AlertList gather(Inquiry inquiry, boolean untilNow) throws IOException {
        TimeRange range = untilNow ? new TimeRange(inquiry.range().from(), null, null) : inquiry.range();
        Body question = out -> {
            out.writeByte(OverviewService.VERSION);
            Values.writeJson(out, range);
        };
        List<Alert> alerts = new ArrayList<>();
        List<String> warnings = new ArrayList<>();
        Set<String> stores = new HashSet<>();
        inquiry.ask(
                        inquiry.probes(),
                        OverviewService.ALERTS,
                        probe -> question,
                        in -> Values.readJson(in, OverviewService.Alerts.class))
                .forEach((probe, reply) -> {
                    if (stores.add(reply.store())) {
                        reply.list().alerts().forEach(alert -> alerts.add(alert.on(probe.name())));
                        Objects.requireNonNullElse(reply.list().warnings(), List.<String>of())
                                .forEach(warning -> warnings.add(probe.name() + ": " + warning));
                    }
                });
        warnings.addAll(inquiry.coverage().warnings());
        alerts.sort(Comparator.comparing(Alert::start).reversed());
        return new AlertList(alerts, warnings.isEmpty() ? null : warnings);
    }
}
