package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * An hour of one-minute windows from 1,000 probes, through a real broker and one collector on the same two cores. The
 * windows are those of a real service, with each probe's addresses made its own.
 */
final class FleetLoad {
    private static final int PROBES = 1000;
    private static final int WINDOWS = 60;
    private static final String BROKER = "127.0.0.1:18480";
    private static final String API = "http://127.0.0.1:18482/api/v1/";

    private FleetLoad() {}

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            bench.run("weir synth --flows 600k --ipv6 0.2 --duration 1h -o hour.pcap");
            Replay.run(bench, "hour.pcap", "--data d");
            bench.start("exec sh '" + Bench.ROOT.resolve("appliance/src/test/resources/broker.sh")
                    + "' kafka 18480 18481 " + Bench.JAVA + " -Xmx1g -cp " + Bench.CLASS_PATH);
            Bench.Running collector =
                    bench.start("exec weir collect --data c --listen 127.0.0.1:18482 --kafka " + BROKER);
            collector.awaitOutput("the page is at");
            awaitPackets(0);
            collector.stop();

            long packets = publish(bench);
            long stored = 1024 * bench.numberAfter("kB", "echo kB; du -skc kafka/weir-windows-*/*.log | tail -1");
            System.out.println("a window takes " + stored / PROBES / WINDOWS + " bytes in Kafka");
            collector = bench.start("exec weir collect --data c --listen 127.0.0.1:18482 --kafka " + BROKER);
            collector.awaitOutput("the page is at");
            awaitPackets(1);
            long start = System.nanoTime();
            long merged = awaitPackets(packets);
            double seconds = (double) (System.nanoTime() - start) / 1e9;
            start = System.nanoTime();
            Bench.get(API + "overview");
            System.out.println("the hour's overview takes " + (System.nanoTime() - start) / 1_000_000 + " ms");
            Bench.Run run = collector.stop();
            System.out.println(Figures.fixed(PROBES * WINDOWS / seconds, 0)
                    + " summaries merged a second; the collector took " + Figures.fixed(run.cpuSeconds(), 0)
                    + " s of CPU and " + Figures.fixed(run.peakMegabytes(), 0) + " MB");
            System.out.print(
                    bench.run("echo MB on disk: collector $(du -sm c | cut -f1), broker $(du -smc kafka/*/*.log |"
                                    + " tail -1 | cut -f1)")
                            .output());
            Verdicts.state(merged == packets, "the fleet has " + merged + " packets, of " + packets + " sent");
        }
    }

    private static long awaitPackets(long atLeast) throws IOException, InterruptedException {
        for (int tries = 0; tries < 900; tries++) {
            String answer = Bench.get(API + "query");
            long packets = answer.contains("\"packets\"") ? Bench.numberIn(answer, "\"packets\"") : -1;
            if (packets >= atLeast) {
                return packets;
            }
            Thread.sleep(1000);
        }
        throw new IOException("the collector did not reach " + atLeast + " packets");
    }

    /** Each probe has a producer's batch to itself, so each record is flushed, and compressed, alone. */
    @SuppressWarnings("FutureReturnValueIgnored") // A lost record shows in the total.
    private static long publish(Bench bench) throws IOException {
        List<Path> files;
        try (Stream<Path> all = Files.walk(bench.folder.resolve("d/windows"))) {
            files = all.filter(file -> file.toString().endsWith(".json"))
                    .sorted()
                    .limit(WINDOWS)
                    .toList();
        }
        long packets = 0;
        long bytes = 0;
        Map<String, Object> settings = Map.of("bootstrap.servers", BROKER, "compression.type", "zstd", "batch.size", 0);
        try (Producer<String, String> kafka =
                new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
            for (Path file : files) {
                String sealed = Files.readString(file);
                String summary = sealed.substring(sealed.indexOf("\"content\":") + 10, sealed.length() - 2);
                long end = Instant.parse(summary.replaceFirst("(?s).*?\"start\":\"([^\"]+).*", "$1"))
                                .getEpochSecond()
                        + 60;
                for (int probe = 0; probe < PROBES; probe++) {
                    String own = summary.replaceAll(
                            "_ip\":\"\\d+\\.\\d+\\.", "_ip\":\"" + (1 + probe / 250) + "." + probe % 250 + ".");
                    String record = sealed("{\"probe\":\"probe-" + probe + "\",\"summary\":" + own + "}");
                    kafka.send(new ProducerRecord<>("weir-windows", end + "-60", record));
                    packets += Bench.numberIn(summary, "\"packets\"");
                    bytes += record.length();
                }
            }
        }
        System.out.println("a window is " + bytes / PROBES / WINDOWS + " bytes of JSON");
        return packets;
    }

    private static String sealed(String content) {
        CRC32C checksum = new CRC32C();
        checksum.update(content.getBytes(StandardCharsets.UTF_8));
        return "{\"format\":\"weir-probe-window\",\"version\":1,\"crc32c\":\""
                + HexFormat.of().toHexDigits((int) checksum.getValue()) + "\",\"content\":" + content + "}\n";
    }
}
