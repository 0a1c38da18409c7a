package dev.weir.internal.service;

import static dev.weir.testing.Feed.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.Detail;
import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.PacketAccess;
import dev.weir.internal.ingest.Intake;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.testing.Feed;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServedDetailsTest {
    private static final Instant START = Instant.parse("2027-01-15T08:00:00Z");
    private static final long NANOS = START.getEpochSecond() * SECOND;

    private final AtomicLong ticker = new AtomicLong();
    private final List<String> log = new CopyOnWriteArrayList<>();

    private Service service(DataFolder data, FlowMeter.Builder meter, Consumer<Intake> script) throws IOException {
        var settings = ServiceSettings.of(meter, 60, List.of(), null, Long.MAX_VALUE);
        return new Service(
                data,
                new ScriptedLink(true, script),
                null,
                settings,
                this::logUnlessAlert,
                ticker::get,
                InstantSource.fixed(START));
    }

    /** So many datagrams to one host are also a flood. */
    private void logUnlessAlert(String line) {
        if (!line.startsWith("alert ")) {
            log.add(line);
        }
    }

    @Test
    void aServiceWithoutDetailsRecoversThoseOfADeadOne(@TempDir Path folder) throws Exception {
        DataFolder data = DataFolder.create(folder);
        WindowId killed = new WindowId(START, 60, 1);
        OpenWindow window = OpenWindow.create(data, killed, OpenWindow.storedTotals(data, killed), 1);
        try (FlowMeter meter = MeteredWindows.meter(true)
                .journal(changes -> {
                    window.table().apply(changes);
                    return changes;
                })
                .build(flow -> {})) {
            Feed feed = new Feed(meter);
            FlowKey client = FlowKey.of("192.0.2.9", "192.0.2.2", 6, 50_000, 443);
            feed.send(client, NANOS, 1, 2, 3, 7, null);
            feed.send(Feed.reversed(client), NANOS + 1000, 10, 18, 3, 7, null);
            feed.send(client, NANOS + 5000, 100, 16, 3, 7, "a.example");
            feed.send(Feed.key(1), NANOS, 1000, 0, 0, 0, null);
            meter.checkpoint();
        }
        window.table().close();

        try (Service service = service(data, FlowMeter.builder().maxFlows(100), windows -> {})) {
            service.run(() -> {}, () -> true);
            FlowFilter conversation = FlowFilter.ALL
                    .and("server_name", "a.example")
                    .and("tcp_state", "established")
                    .and("handshake_rtt_us", "5")
                    .and("interface", "3")
                    .and("vlan", "7");
            assertThat(bytes(service, FlowFilter.ALL)).isEqualTo(Estimate.exactly(1111));
            assertThat(bytes(service, conversation)).isEqualTo(Estimate.exactly(111));
            assertThat(bytes(service, conversation.and("src_mac", "00:00:00:00:02:02")))
                    .isEqualTo(Estimate.exactly(10));
        }
    }

    private static Estimate bytes(Service service, FlowFilter filter) throws IOException {
        return service.queries().total(TimeRange.ALL, filter).bytes();
    }

    @Test
    void namesLeftOutAreLoggedOnceAMinuteAndAtTheEnd(@TempDir Path folder) throws Exception {
        FlowMeter.Builder meter = FlowMeter.builder().maxFlows(30_000).with(Detail.NAMES);
        Consumer<Intake> script = windows -> {
            windows.begin(NANOS);
            sendNames(windows, 0, 100);
            assertThat(log).isEmpty();
            sendNames(windows, 100, 20_000);
            assertThat(log).singleElement().asString().startsWith("warning: ").contains(" names were left out");
            sendNames(windows, 20_000, 20_005);
            ticker.addAndGet(60 * SECOND);
            sendNames(windows, 20_005, 20_007);
            sendNames(windows, 20_007, 20_010);
        };
        try (Service service = service(DataFolder.create(folder), meter, script)) {
            service.run(() -> {}, () -> true);
        }

        assertThat(log).hasSize(3);
        assertThat(log.get(1)).startsWith("warning: 7 names were left out");
        assertThat(log.get(2)).startsWith("warning: 3 names were left out");
    }

    private static void sendNames(Intake windows, int from, int to) {
        PacketBatch one = new PacketBatch();
        for (int flow = from; flow < to; flow++) {
            one.clear();
            one.add(new Packet().set(Feed.key(flow), NANOS, 100, 0));
            PacketAccess.inside().setText(one, 0, PacketAccess.SERVER_NAME, "%0250d".formatted(flow));
            windows.acceptAll(one);
        }
        windows.tick(NANOS);
    }
}
