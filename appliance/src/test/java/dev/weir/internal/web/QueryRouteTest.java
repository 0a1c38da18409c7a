package dev.weir.internal.web;

import static dev.weir.internal.store.SampleWindows.minute;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import de.siegmar.fastcsv.reader.CsvReader;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The query route over HTTP, on a store without a service. */
class QueryRouteTest {
    private static final int CONVERSATIONS = 400;
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private static Database database;
    private static WebServer server;
    private static SampleWindows store;
    private static volatile boolean hasFlows;

    private record Stored(Queries all) implements Backend {
        @Override
        public Object status() {
            return "";
        }

        @Override
        public List<String> faults() {
            return List.of();
        }

        @Override
        public boolean isHealthy() {
            return true;
        }

        @Override
        public byte[] metrics() {
            return new byte[0];
        }

        @Override
        public Queries queries(Optional<String> probe) {
            return all;
        }

        @Override
        public boolean hasFlows() {
            return hasFlows;
        }
    }

    @BeforeAll
    static void serve(@TempDir Path folder) throws IOException {
        store = new SampleWindows(folder);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(true), MeteredWindows.traffic(CONVERSATIONS, 1));
        database = Database.forCommand();
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        server = new WebServer(address, null);
        Queries queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> database);
        server.serve(new Stored(queries), new Access(address, null, List.of()));
    }

    @BeforeEach
    void beAProbe() {
        hasFlows = true;
    }

    @AfterAll
    static void close() throws IOException {
        server.close();
        database.close();
    }

    private static HttpResponse<String> get(String route) throws Exception {
        URI address = URI.create(server.url() + "api/v1/" + route);
        return CLIENT.send(HttpRequest.newBuilder(address).build(), HttpResponse.BodyHandlers.ofString());
    }

    private static JsonNode json(String route, int status) throws Exception {
        HttpResponse<String> reply = get(route);
        assertThat(reply.statusCode()).as(reply.body()).isEqualTo(status);
        return new ObjectMapper().readTree(reply.body());
    }

    private static String where(String expression) {
        return "where=" + URLEncoder.encode(expression, UTF_8);
    }

    @Test
    void anExpressionIsJoinedToTheOtherFiltersOnBothRoutes() throws Exception {
        JsonNode wanted = json("query?protocol=udp&ip_version=6", 200).get("bytes");
        String longest = "not tcp and not icmp6" + " ".repeat(19_000);
        for (String route : List.of("query", "overview")) {
            assertThat(json(route + "?ip_version=6&" + where(longest), 200).get("bytes"))
                    .isEqualTo(wanted);
            JsonNode error = json(route + "?" + where("tcp and prot 6"), 400);
            assertThat(error.get("error").asText()).contains("did you mean proto?");
            assertThat(List.of(
                            error.get("position").asInt(), error.get("length").asInt()))
                    .containsExactly(8, 4);
        }
        assertThat(json("names", 200).get("fields").findValuesAsText("name")).contains("host", "bytes", "tcp_state");
    }

    @Test
    void recordsAreCutToTenAndRowsByTimeAreNot() throws Exception {
        assertThat(json("query?list=true", 200).get("records")).hasSize(10);
        assertThat(json("query?by=time/2s", 200).get("rows").findValuesAsText("time"))
                .hasSize(30)
                .isSorted();
        assertThat(json("query?by=packets&sort=flows", 200)
                        .at("/rows/0/flow_packets")
                        .asInt())
                .isOne();
    }

    @Test
    void aDownloadHasEveryFlowAndItsNamesAsText() throws Exception {
        HttpResponse<String> reply = get("query?list=true&format=csv");
        assertThat(reply.headers().firstValue("Content-Type")).contains("text/csv; charset=utf-8");
        assertThat(reply.headers().firstValue("Content-Disposition").orElseThrow())
                .startsWith("attachment");
        assertThat(CsvReader.builder().ofNamedCsvRecord(reply.body()).stream().map(row -> row.getField("server_name")))
                .hasSize(CONVERSATIONS)
                .contains("'=cmd|' /c calc'!a0,\"b\"", "'); drop view flows; --");
        assertThat(get("query?by=ip_version&format=csv").body().lines())
                .hasSize(3)
                .first()
                .asString()
                .startsWith("ip_version,flows,flows_low");
        assertThat(get("query?list=true&format=csv&fields=bytes&port=9").body()).isEqualTo("bytes\n");
    }

    @Test
    void aDownloadThatWouldBeCutIsRefusedAndOneThatLacksAWindowSaysSo() throws Exception {
        assertThat(get("query?by=protocol&format=csv").headers().map()).doesNotContainKey("weir-incomplete");
        WindowId id = minute(1);
        SampleWindows.Flow one = SampleWindows.random(1, 1).get(0);
        try {
            store.store(SampleWindows.summary(id, List.of(one), Totals.Ending.WINDOW, 1));
            HttpResponse<String> lacking = get("query?list=true&format=csv");
            assertThat(lacking.body().lines()).hasSizeGreaterThan(CONVERSATIONS);
            assertThat(lacking.headers().firstValue("Weir-Incomplete")).contains("some windows could not be read");
            assertThat(lacking.headers().firstValue("Content-Disposition").orElseThrow())
                    .contains("weir-flows-incomplete.csv");

            id = minute(2);
            database.query(
                    "COPY (SELECT * EXCLUDE (i) REPLACE (i + 1 AS packets, i + 1.0 AS estimated_packets)"
                            + " FROM (FROM '" + store.flowsOf(minute(0))
                            + "' LIMIT 1), range(100001) t(i)) TO '" + store.flowsOf(id) + "'; SELECT 1",
                    ResultSet::next);
            store.store(SampleWindows.summary(id, Collections.nCopies(100_001, one), Totals.Ending.WINDOW, 1));
            for (String question : List.of("list=true&fields=bytes", "by=packets")) {
                assertThat(json("query?format=csv&" + question, 400)
                                .get("error")
                                .asText())
                        .contains("more than 100,000 rows");
            }
            assertThat(get("query?format=csv&by=packets&top=100000")
                            .body()
                            .lines()
                            .count())
                    .isEqualTo(100_001);
        } finally {
            for (WindowId added : List.of(minute(1), minute(2))) {
                Files.deleteIfExists(store.summaryOf(added));
                Files.deleteIfExists(store.flowsOf(added));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "true, list=true&by=src_ip, not both",
        "true, list=true&sort=flows, single flows are sorted by",
        "true, fields=bytes, needs list=true",
        "true, list=true&fields=byts, did you mean bytes?",
        "true, format=xml, json or csv",
        "true, format=csv&by=src_ip&top=100001, from 1 to 100000",
        "false, by=src_ip&format=csv, CSV needs 'top'",
        "false, list=true, lists no flows",
        "false, by=src_ip/24, a collector has lists only",
        "false, by=time/1m&format=csv, a collector has lists only"
    })
    void whatCannotBeDoneIsRefused(boolean isProbe, String parameters, String cause) throws Exception {
        hasFlows = isProbe;
        assertThat(json("query?" + parameters, 400).get("error").asText()).contains(cause);
    }
}
