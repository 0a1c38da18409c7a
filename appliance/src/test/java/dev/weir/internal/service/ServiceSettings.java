package dev.weir.internal.service;

import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.store.Rollups;
import java.time.Duration;
import java.util.List;

/** Settings for a service that makes no rollups. */
public final class ServiceSettings {
    private ServiceSettings() {}

    public static Service.Settings of(
            FlowMeter.Builder meter, int windowSeconds, List<FlowExporter> exporters, Duration maxAge, long maxBytes) {
        return of(meter, windowSeconds, exporters, maxAge, maxBytes, Addresses.AS_THEY_ARE);
    }

    public static Service.Settings of(
            FlowMeter.Builder meter,
            int windowSeconds,
            List<FlowExporter> exporters,
            Duration maxAge,
            long maxBytes,
            Addresses addresses) {
        return new Service.Settings(
                meter, windowSeconds, exporters, maxAge, maxBytes, addresses, 1, Rollups.Limit.NO_MORE);
    }
}
