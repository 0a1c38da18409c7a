package dev.weir.cli;

import static dev.weir.cli.Browser.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;

/** The routes, their guards, and the page in Chromium. */
class WebIT {
    @TempDir
    static Path folder;

    private static Served service;
    private static List<String[]> flows;

    @BeforeAll
    static void replay() throws Exception {
        Path capture = folder.resolve("<b>&amp;.pcap");
        Run.weir("synth --flows 9k --flood 60k --ipv6 0.2 --duration 9m -o", capture)
                .ok();
        flows = Run.weir("flows --window 60s", capture).rows();
        service = Served.start(folder.resolve("data"), "--host-name proxy.test --speed max --replay", capture);
        service.finished();
    }

    @AfterAll
    static void stop() throws IOException {
        service.close();
    }

    private static long packets(Predicate<String[]> wanted) {
        return flows.stream()
                .filter(wanted)
                .mapToLong(row -> Long.parseLong(row[5]))
                .sum();
    }

    @Test
    void metricsAndPlotsAgreeWithTheCapture() throws Exception {
        assertThat(service.metric("weir_packets_total")).isEqualTo(packets(row -> true));
        assertThat(service.metric("weir_admission_probability")).isEqualTo(1);
        assertThat(service.metric("weir_dropped_frames_total")).isZero();
        assertThat(service.metric("weir_table_fill_ratio")).isZero();
        assertThat(service.get("/healthz").body()).isEqualTo("ok\n");
        JsonNode overview = service.api("overview");
        assertThat(overview.get("surges").findValuesAsText("from"))
                .containsExactly("2026-01-01T00:03:00Z", "2026-01-01T00:04:00Z", "2026-01-01T00:05:00Z");
        assertThat(overview.at("/flows_per_second/points/4/rate/estimate").asDouble() * 60)
                .isCloseTo(
                        flows.stream().filter(row -> row[7].contains("T00:04")).count(), within(1e-6));
        assertThat(overview.at("/size_histogram/1/flows/estimate").asLong())
                .isEqualTo(flows.stream().filter(row -> row[5].matches("[23]")).count());
    }

    @Test
    void everyMetricIsInTheManual() throws Exception {
        String manual = Files.readString(Needs.ROOT.resolve("docs/api.md"));
        assertThat(service.get("/metrics").body().lines().filter(line -> line.startsWith("weir_")))
                .isNotEmpty()
                .allMatch(line -> manual.contains(line.replaceFirst("weir_(\\w+).*", "`$1`")));
    }

    @ParameterizedTest
    @CsvSource({
        "GET /api/v1/query?sql=SELECT+1, 127.0.0.1, 400",
        "GET /api/v1/query?ip=1.1.1.1%27+OR+1=1, 127.0.0.1, 400",
        "GET /api/v1/query?by=src_ip;DROP, 127.0.0.1, 400",
        "GET /api/v1/query?sort=1&top=1, 127.0.0.1, 400",
        "GET /api/v1/query?top=10001, 127.0.0.1, 400",
        "GET /api/v1/overview?last=%3Cscript%3E, 127.0.0.1, 400",
        "GET /api/v1/absent, 127.0.0.1, 404",
        "GET /Routes.class, 127.0.0.1, 404",
        "POST /api/v1/status, 127.0.0.1, 405",
        "GET /api/v1/status, other.test, 403",
        "GET /api/v1/status, 127.0.0.1.other.test, 403",
        "GET /api/v1/status, proxy.test:8080, 200",
        "GET /api/v1/status, localhost:1, 200",
        "GET /api/v1/status, [::1], 200"
    })
    void requestsAreChecked(String request, String host, int status) throws Exception {
        Served.Reply reply = service.ask(request, "Host: " + host);
        assertThat(reply.status()).isEqualTo(status);
        assertThat(reply.head()).contains("application/json", "nosniff");
    }

    @Test
    void aTokenIsNeededBeyondLoopbackAndThenChecked() throws Exception {
        Path other = folder.resolve("other");
        assertThat(Run.weir("serve --listen 0.0.0.0:0 --data", other, "--replay", Run.SAMPLE)
                        .err())
                .contains("needs a token");
        Path token = Files.writeString(folder.resolve("token"), "\uFEFFopen-sesame\r\n");
        try (Served guarded = Served.start(other, "--token-file", token, "--replay", Run.SAMPLE)) {
            String basic = Base64.getEncoder().encodeToString("anyone:open-sesame".getBytes(StandardCharsets.UTF_8));
            for (String path : List.of("/", "/metrics", "/api/v1/status")) {
                assertThat(guarded.get(path).status()).isEqualTo(401);
                Map<String, Integer> statuses =
                        Map.of("Bearer open-sesame", 200, "Basic " + basic, 200, "Bearer open", 401, "Basic !", 401);
                for (Map.Entry<String, Integer> given : statuses.entrySet()) {
                    assertThat(guarded.ask("GET " + path, "Host: localhost", "Authorization: " + given.getKey())
                                    .status())
                            .isEqualTo(given.getValue());
                }
            }
            assertThat(guarded.get("/healthz").status()).isEqualTo(200);
        }
    }

    @Test
    void thePageLoadsFiltersAndShowsTheRightNumbers() throws Exception {
        ChromeDriver page = Browser.open();
        try {
            page.get(service.url().toString());
            awaitPackets(page, row -> true);
            assertThat(text(page, "#state b")).isEqualTo("Exact");
            assertThat(text(page, "#flows b")).isEqualTo(String.format(Locale.US, "%,d", flows.size()));
            assertThat(service.api("overview").get("surges").findValuesAsText("from"))
                    .contains("2026-01-01T00:03:00Z");
            Started.await("the source", () -> text(page, "#source").contains("<b>&amp;.pcap"));
            assertThat(page.findElements(By.cssSelector(".plot canvas"))).hasSize(4);

            String heaviest = flows.stream()
                    .collect(Collectors.toMap(row -> row[0], row -> Long.parseLong(row[6]), Long::sum))
                    .entrySet()
                    .stream()
                    .max(Map.Entry.comparingByValue())
                    .orElseThrow()
                    .getKey();
            assertThat(text(page, "#top-sources td button")).isEqualTo(heaviest);
            Browser.choose(page, "#top-sources", heaviest, "Include");
            awaitPackets(page, row -> row[0].equals(heaviest));
            page.findElement(By.cssSelector("#chips button")).click();
            page.findElement(By.name("text")).sendKeys("udp 53\n");
            Predicate<String[]> dns =
                    row -> row[2].equals("17") && List.of(row[3], row[4]).contains("53");
            awaitPackets(page, dns);
            page.findElement(By.cssSelector("[data-last='5m']")).click();
            awaitPackets(page, dns.and(row -> row[7].compareTo("2026-01-01T00:03") > 0));
            page.findElement(By.name("text")).sendKeys("ip_v");
            assertThat(text(page, "#suggestions")).startsWith("ip_version");
            page.findElement(By.name("text")).sendKeys("ersion=4\n");
            Started.await("the filter", () -> text(page, "#chips").contains("ip_version=4"));
            awaitPackets(page, dns.and(row -> row[7].compareTo("2026-01-01T00:03") > 0 && row[0].contains(".")));

            String ink = page.findElement(By.tagName("body")).getCssValue("color");
            page.findElement(By.id("theme")).click();
            assertThat(page.findElement(By.tagName("body")).getCssValue("color"))
                    .isNotEqualTo(ink);
            assertThat(page.manage().logs().get("browser").getAll()).isEmpty();
            assertThat((List<?>) page.executeScript("return performance.getEntriesByType('resource').map(r => r.name)"))
                    .isNotEmpty()
                    .allMatch(name -> name.toString().startsWith("http://127.0.0.1:"));

            page.get(service.url() + "?ip=9.9.9.9");
            awaitPackets(page, row -> false);
            assertThat(text(page, "#faults")).isEmpty();
            assertThat(text(page, "#top-sources")).contains("None");

            page.get(service.url() + "?ip=%3Cimg+src%3Dx%3E");
            Started.await("the refusal", () -> text(page, "#faults").contains("<img src=x>"));
            assertThat(page.findElements(By.tagName("img"))).hasSize(1);
        } finally {
            page.quit();
        }
    }

    private static void awaitPackets(ChromeDriver page, Predicate<String[]> wanted) throws Exception {
        String expected = String.format(Locale.US, "%,d", packets(wanted));
        Started.await(expected + " packets", () -> text(page, "#packets b").equals(expected));
    }
}
