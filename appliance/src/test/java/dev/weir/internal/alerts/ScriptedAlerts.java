package dev.weir.internal.alerts;

import dev.weir.capture.IpAddress;
import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** One run of a service's alerts, with a test in place of the detectors and of their thread. Times are seconds. */
final class ScriptedAlerts {
    private static final long START = 1_700_000_000;

    final List<String> log = new CopyOnWriteArrayList<>();
    final Map<String, String> faults = new ConcurrentHashMap<>();
    final Alerts alerts;

    ScriptedAlerts(Path folder, Alerts.Input input) throws IOException {
        this(folder, input, null);
    }

    ScriptedAlerts(Path folder, Alerts.Input input, Recipient webhook) throws IOException {
        DataFolder data = DataFolder.create(folder);
        InstantSource clock = InstantSource.fixed(instant(100_000_000));
        alerts = new Alerts(
                data,
                new Catalog(data, clock),
                input,
                clock,
                log::add,
                (name, fault) -> faults.compute(name, (a, b) -> fault));
        alerts.configure(new AlertSettings(Limits.DEFAULT, webhook, null, "https://weir.example/"));
        alerts.flush();
    }

    static long nanos(long seconds) {
        return (START + seconds) * AlertTimes.SECOND;
    }

    static Instant instant(long seconds) {
        return Instant.ofEpochSecond(START + seconds);
    }

    static Finding flood(String victim, long from, long to, double packetsPerSecond) {
        return new Finding(
                AlertKind.FLOOD,
                Prefix.parse(victim),
                null,
                nanos(from),
                nanos(to),
                packetsPerSecond >= Limits.DEFAULT.flood(),
                packetsPerSecond,
                480 * packetsPerSecond,
                900,
                List.of(new Finding.Port(6, 80, 1)),
                List.of(
                        new Finding.Peer(IpAddress.parse("198.51.100.1"), 0.25),
                        new Finding.Peer(IpAddress.parse("198.51.100.2"), 0.001)));
    }

    /** The meter sees a flood in each of these seconds. */
    void meter(String victim, long from, long to, double packetsPerSecond) {
        for (long second = from; second < to; second++) {
            alerts.metered().advanceTo(nanos(second + 1));
            alerts.metered().report(flood(victim, second, second + 1, packetsPerSecond));
        }
    }

    List<Alert> at(long second) throws IOException {
        alerts.metered().advanceTo(nanos(second));
        return list();
    }

    List<Alert> list() throws IOException {
        alerts.flush();
        return alerts.list(TimeRange.ALL).alerts();
    }
}
