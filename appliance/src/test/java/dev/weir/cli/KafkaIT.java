package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;

/** Probes and collectors on a real broker, all of which are killed in turn. */
class KafkaIT {
    @TempDir
    Path folder;

    private final List<Started> started = new ArrayList<>();
    private List<Integer> brokerPorts;
    private String bootstrap;
    private Path capture;

    @AfterEach
    void killAll() throws IOException {
        for (Started process : started) {
            process.close();
        }
    }

    private <T extends Started> T kept(T process) {
        started.add(process);
        return process;
    }

    private Started broker() throws Exception {
        if (bootstrap == null) {
            brokerPorts = Fleet.freePorts(2);
            bootstrap = "127.0.0.1:" + brokerPorts.get(0);
        }
        return kept(new Started(
                "sh",
                Needs.ROOT.resolve("appliance/src/test/resources/broker.sh"),
                folder.resolve("kafka"),
                brokerPorts.get(0),
                brokerPorts.get(1),
                Path.of(System.getProperty("java.home"), "bin/java"),
                "-Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp",
                Run.whole(System.getProperty("java.class.path"))));
    }

    private Served probe(int shard, String options) throws IOException {
        return kept(Served.start(
                folder.resolve("probe" + shard),
                "--window 10s --kafka",
                bootstrap,
                "--probe p" + shard,
                "--shard " + shard + "/3",
                options,
                "--replay",
                capture));
    }

    private Served collector(String name) throws IOException {
        return kept(new Served(
                Run.LAUNCHER, "collect --listen 127.0.0.1:0 --kafka", bootstrap, "--data", folder.resolve(name)));
    }

    private static double packets(Served collector, String parameters) throws Exception {
        Served.Reply reply = collector.get("/api/v1/query" + parameters);
        return reply.status() == 200
                ? Run.parse(reply.body()).at("/packets/estimate").asDouble()
                : -1;
    }

    /** Taking over waits for several of Kafka's timeouts in a row. */
    private static void awaitPackets(Served collector, double expected) throws Exception {
        try {
            Started.await(expected + " packets", Duration.ofMinutes(2), () -> packets(collector, "") >= expected);
        } catch (AssertionError e) {
            throw new AssertionError(
                    collector.get("/api/v1/query").body() + collector.api("status") + collector.log(), e);
        }
    }

    private JsonNode alone(String options) {
        return Run.weir("report --format json --top 10000 --window 10s" + options, capture)
                .ok()
                .json();
    }

    @Test
    void threeShardsGiveTheSingleMachineTotalsThroughEveryKill() throws Exception {
        capture = folder.resolve("all.pcap");
        Run.weir("synth --flows 6k --duration 2m -o", capture).ok();
        JsonNode whole = alone("");
        double total = whole.get("packets").asDouble();
        Started broker = broker();
        Served first = collector("first");
        Served second = collector("second");
        Served one = probe(1, "--speed max --kafka-flows");
        awaitPackets(first, alone(" --shard 1/3").get("packets").asDouble());
        Started.await(
                "shared work",
                () -> first.metric("weir_collector_partitions") == 4
                        && second.metric("weir_collector_partitions") == 4);

        Served two = probe(2, "--speed 6");
        Started.await("a window", () -> packets(second, "?probe=p2") > 0);
        two.kill();
        second.kill();
        Started.await(
                "the gap",
                () -> first.api("query")
                        .at("/coverage/missing_probes")
                        .toString()
                        .equals("[\"p2\"]"));
        JsonNode windows = first.api("windows").get("windows");
        assertThat(windows.get(windows.size() - 1).get("missing").toString()).isEqualTo("[\"p2\"]");
        lookAtThePage(first);
        Served twoAgain = probe(2, "--speed max");
        awaitPackets(first, total - alone(" --shard 3/3").get("packets").asDouble());
        assertEquals(8, first.metric("weir_collector_partitions"));

        broker.kill();
        Served three = probe(3, "--speed max").finished();
        three.awaitLog("windows wait in the store");
        assertEquals(200, three.get("/healthz").status());
        Started.await(
                "the backlog",
                () -> three.api("status").at("/exports/0/waiting").asInt() == three.metric("weir_store_windows_total"));
        Served secondAgain = collector("second");
        broker();
        // All of the first probe's windows come again.
        assertEquals(0, one.stop());
        Files.delete(folder.resolve("probe1/published.json"));
        Served oneAgain = probe(1, "--speed max");
        Started.await(
                "the repeats",
                () -> oneAgain.api("status").at("/exports/0/sent").asInt()
                        == oneAgain.api("query").at("/coverage/windows").asInt());
        sendRubbish();
        for (Served collector : List.of(first, secondAgain)) {
            awaitPackets(collector, total);
            Started.await("the count of rubbish", () -> collector.metric("weir_unreadable_records_total") == 3);
            assertSame(whole, collector, List.of(oneAgain, twoAgain, three));
        }
        assertThat(first.get("/api/v1/query?port=443").body()).contains("only summaries");
        assertEquals(400, first.get("/api/v1/query?probe=nobody").status());
        assertEquals(alone(" --shard 1/3").get("packets").asLong(), packetsInFlowRecords());
        assertEquals(0, first.stop());
    }

    private static void assertSame(JsonNode whole, Served collector, List<Served> probes) throws Exception {
        JsonNode fleet = collector.api("overview");
        assertEquals(
                whole.get("packets").asLong(), fleet.at("/packets/estimate").asLong());
        assertEquals(whole.get("bytes").asLong(), fleet.at("/bytes/estimate").asLong());
        // After this, some shards have no packets left.
        assertThat(collector.api("windows?to=2026-01-01T00:01:20Z").findValues("missing"))
                .hasSize(8)
                .allMatch(JsonNode::isEmpty);
        assertThat(collector.api("windows").findValues("overlap"))
                .allMatch(overlap -> overlap.get("estimate").asDouble() == 0);
        double flows = 0;
        for (int shard = 1; shard <= 3; shard++) {
            JsonNode own = probes.get(shard - 1).api("query");
            flows += own.at("/flows/estimate").asDouble();
            // A probe's windows and the fleet's lie in different partitions, so either may be copied first.
            String probe = "?probe=p" + shard;
            Started.await(
                    probe,
                    () -> packets(collector, probe)
                            == own.at("/packets/estimate").asDouble());
        }
        assertEquals(flows, fleet.at("/flows/estimate").asDouble());
        assertEquals(whole.at("/flows/estimate").asDouble(), flows);
        Map<String, Double> sources = new HashMap<>();
        whole.get("top_sources")
                .forEach(row -> sources.put(
                        row.get("ip").asText(), row.at("/bytes/estimate").asDouble()));
        assertThat(collector.api("query?by=src_ip&top=10").get("rows"))
                .hasSize(10)
                .allSatisfy(row -> assertThat(sources.get(row.get("src_ip").asText()))
                        .isBetween(
                                row.at("/bytes/low").asDouble(),
                                row.at("/bytes/high").asDouble()));
    }

    private void lookAtThePage(Served collector) throws Exception {
        ChromeDriver page = Browser.open();
        try {
            page.get(collector.url().toString());
            Started.await("the note", () -> Browser.text(page, "#notes").contains("lacks p2"));
            assertThat(Browser.text(page, "#state")).contains("Incomplete");
            Files.write(Needs.ROOT.resolve("appliance/target/fleet.png"), page.getScreenshotAs(OutputType.BYTES));
            page.findElement(By.cssSelector("#probe option[value=p1]")).click();
            String own = String.format(Locale.US, "%,.0f", packets(collector, "?probe=p1"));
            Started.await("one probe", () -> Browser.text(page, "#packets b").equals(own));
        } finally {
            page.quit();
        }
    }

    private void sendRubbish() throws Exception {
        byte[] sealed = SealedJson.PROBE_WINDOW.seal(Map.of("probe", "p9", "summary", Map.of("records", 1)));
        try (Producer<String, byte[]> producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", bootstrap), new StringSerializer(), new ByteArraySerializer())) {
            for (byte[] value : new byte[][] {{1, 2, 3}, null, sealed}) {
                producer.send(new ProducerRecord<>("weir-windows", value)).get();
            }
        }
    }

    /** As any consumer would read them. */
    private long packetsInFlowRecords() {
        long packets = 0;
        try (KafkaConsumer<String, String> consumer = new KafkaConsumer<>(
                Map.of("bootstrap.servers", bootstrap), new StringDeserializer(), new StringDeserializer())) {
            List<TopicPartition> all = consumer.partitionsFor("weir-flows").stream()
                    .map(part -> new TopicPartition(part.topic(), part.partition()))
                    .toList();
            consumer.assign(all);
            consumer.seekToBeginning(all);
            for (long left = consumer.endOffsets(all).values().stream()
                            .mapToLong(Long::longValue)
                            .sum();
                    left > 0; ) {
                for (var record : consumer.poll(Duration.ofSeconds(1))) {
                    JsonNode flow = Run.parse(record.value());
                    assertThat(Instant.parse(flow.get("last_seen").asText()))
                            .isAfterOrEqualTo(
                                    Instant.parse(flow.get("first_seen").asText()));
                    assertEquals("p1", flow.get("probe").asText());
                    packets += flow.get("packets").asLong();
                    left--;
                }
            }
        }
        return packets;
    }

    @Test
    void settingsThatCannotWorkAreRefusedAtOnce() throws IOException {
        Path settings = folder.resolve("client.properties");
        for (String text : List.of(
                "security.protocol=SSL\r\nssl.truststore.location=/absent.jks",
                "security.protocol=SASL_SSL",
                "acks=some")) {
            Run run = Run.weir(
                    "collect --kafka 127.0.0.1:1 --kafka-config",
                    Files.writeString(settings, text, StandardCharsets.UTF_16));
            assertEquals(2, run.status());
            assertThat(run.err()).contains("client.properties").containsAnyOf("absent.jks", "JAAS", "acks");
        }
        assertThat(Run.weir("serve --kafka 127.0.0.1:1 --data", folder, "--replay", Run.SAMPLE)
                        .err())
                .contains("--probe NAME");
    }
}
