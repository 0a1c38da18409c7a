package dev.weir.compatibility;

import dev.weir.internal.kafka.MemoryCollector;
import dev.weir.internal.web.Access;
import dev.weir.internal.web.FleetBackend;
import dev.weir.internal.web.WebServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The answers of {@code weir collect}, from its own merging and web server, but with no broker. */
final class CollectFacts {
    private static final Path RECORD = Path.of("src/test/resources/kafka-1/probe-window.json");
    private static final Map<String, String> ROUTES = Map.of(
            "collect-healthz", "/healthz",
            "collect-metrics", "/metrics",
            "collect-status", "/api/v1/status",
            "collect-windows", "/api/v1/windows",
            "collect-query", "/api/v1/query",
            "collect-query-flows", "/api/v1/query?by=flow&top=3",
            "collect-query-probe", "/api/v1/query?probe=p1&by=protocol,port&top=3",
            "collect-overview", "/api/v1/overview",
            "collect-filter-error", "/api/v1/query?port=80");

    private CollectFacts() {}

    /** A probe is missing, and at last there is a fault, so that no list is empty. */
    static OutputFacts ofSample() throws Exception {
        MemoryCollector collector = new MemoryCollector();
        collector.receive("1767225660-60", Files.readAllBytes(RECORD));
        collector.pass(1000);
        InetSocketAddress listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (WebServer web = new WebServer(listen, null)) {
            web.serve(
                    new FleetBackend(collector, List.of("p1", "absent"), Optional::empty, null),
                    new Access(listen, null, List.of()));
            OutputFacts outputs = OutputFacts.ofPage(web.url());
            for (Map.Entry<String, String> route : ROUTES.entrySet()) {
                outputs.ask(route.getKey(), route.getValue());
            }
            collector.fail("the broker is away");
            outputs.ask("collect-status", "/api/v1/status");
            outputs.ask("collect-healthz-error", "/healthz");
            return outputs;
        }
    }
}
