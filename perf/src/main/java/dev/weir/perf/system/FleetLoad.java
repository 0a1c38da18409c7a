package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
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
    private static final String BROKER = "127.0.0.1:18480";
    private static final String API = "http://127.0.0.1:18482/api/v1/";
    private static final String PACKED = "\"candidates\":\"";

    private final int probes;
    private final int windows;

    private FleetLoad(int probes, int windows) {
        this.probes = probes;
        this.windows = windows;
    }

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--probes", "--windows");
        new FleetLoad(options.count("--probes", 1000), options.count("--windows", 60)).measure();
    }

    private void measure() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            bench.run("weir synth --flows " + 10L * windows + "k --ipv6 0.2 --duration " + windows + "m -o flows.pcap");
            Replay.run(bench, "flows.pcap", "--data d");
            bench.start("exec sh '" + Bench.ROOT.resolve("appliance/src/test/resources/broker.sh")
                    + "' kafka 18480 18481 " + Bench.JAVA + " -Xmx1g -cp " + Bench.CLASS_PATH);
            Bench.Running collector =
                    bench.start("exec weir collect --data c --listen 127.0.0.1:18482 --kafka " + BROKER);
            collector.awaitOutput("the page is at");
            awaitPackets(0);
            collector.stop();

            long packets = publish(bench);
            long stored = 1024 * bench.numberAfter("kB", "echo kB; du -skc kafka/weir-windows-*/*.log | tail -1");
            System.out.println("a window takes " + stored / probes / windows + " bytes in Kafka");
            collector = bench.start("exec weir collect --data c --listen 127.0.0.1:18482 --kafka " + BROKER);
            collector.awaitOutput("the page is at");
            awaitPackets(0);
            long start = System.nanoTime();
            long merged = awaitPackets(packets);
            double seconds = (double) (System.nanoTime() - start) / 1e9;
            start = System.nanoTime();
            Bench.get(API + "overview");
            System.out.println("the overview of all windows takes " + (System.nanoTime() - start) / 1_000_000 + " ms");
            Bench.Run run = collector.stop();
            System.out.println(Figures.fixed(probes * windows / seconds, 0)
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
    private long publish(Bench bench) throws IOException {
        List<Path> files;
        try (Stream<Path> all = Files.walk(bench.folder.resolve("d/windows"))) {
            files = all.filter(file -> file.toString().endsWith(".json"))
                    .sorted()
                    .limit(windows)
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
                int from = summary.indexOf(PACKED) + PACKED.length();
                int to = summary.indexOf('"', from);
                byte[] lists = Base64.getDecoder().decode(summary.substring(from, to));
                for (int probe = 0; probe < probes; probe++) {
                    String plain = summary.substring(0, from)
                            .replaceAll(
                                    "_ip\":\"\\d+\\.\\d+\\.", "_ip\":\"" + (1 + probe / 250) + "." + probe % 250 + ".");
                    String own =
                            plain + Base64.getEncoder().encodeToString(moved(lists, probe)) + summary.substring(to);
                    String record = sealed("{\"probe\":\"probe-" + probe + "\",\"summary\":" + own + "}");
                    kafka.send(new ProducerRecord<>("weir-windows", end + "-60", record));
                    packets += Bench.numberIn(summary, "\"packets\"");
                    bytes += record.length();
                }
            }
        }
        System.out.println("a window is " + bytes / probes / windows + " bytes of JSON");
        return packets;
    }

    /**
     * The long lists, as the appliance's {@code PackedCandidates} lays them out, with a probe's own addresses. That no
     * two probes share a host is the most work for a merge.
     */
    private static byte[] moved(byte[] lists, int probe) {
        ByteBuffer in = ByteBuffer.wrap(lists);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        while (in.hasRemaining()) {
            copy(in, out, 1);
            for (long entries = copy(in, out, 1); entries > 0; entries--) {
                boolean ipv6 = copy(in, out, 1) != 0;
                copy(in, out, ipv6 ? 2 : 0);
                for (int side = 0; side < 2; side++) {
                    // An address of 0 stands for none.
                    long low = get(in);
                    put(out, low == 0 ? 0 : low ^ ((probe * 0x9E3779B1L) & 0xFFFFFFFFL));
                }
                // The protocol, two ports, and three figures for each of three measures.
                copy(in, out, 12);
            }
        }
        return out.toByteArray();
    }

    /** Returns the last of the numbers. */
    private static long copy(ByteBuffer in, ByteArrayOutputStream out, int numbers) {
        long number = 0;
        for (int i = 0; i < numbers; i++) {
            number = get(in);
            put(out, number);
        }
        return number;
    }

    private static long get(ByteBuffer in) {
        long number = 0;
        for (int shift = 0, next = -1; next < 0; shift += 7) {
            next = in.get();
            number |= (next & 0x7FL) << shift;
        }
        return number;
    }

    private static void put(ByteArrayOutputStream out, long number) {
        long rest = number;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }

    private static String sealed(String content) {
        CRC32C checksum = new CRC32C();
        checksum.update(content.getBytes(StandardCharsets.UTF_8));
        return "{\"format\":\"weir-probe-window\",\"version\":1,\"crc32c\":\""
                + HexFormat.of().toHexDigits((int) checksum.getValue()) + "\",\"content\":" + content + "}\n";
    }
}
