package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the store keeps through kills, restarts and a full disk. */
class CrashIT {
    @TempDir
    Path folder;

    @Test
    void killsLoseOnlyWhatTheGapsShow() throws Exception {
        int kills = Needs.LONG ? 20 : 8;
        Path data = folder.resolve("data");
        SplittableRandom random = new SplittableRandom(1);
        List<Instant[]> lives = new ArrayList<>();
        Map<Path, String> closed = new HashMap<>();
        Map<String, Witness> sent;
        try (TestHosts hosts = new TestHosts();
                Started tcpdump = hosts.tcpdump(folder.resolve("seen.pcap"));
                Started sender = hosts.send(500_000, 1000)) {
            for (int kill = 0; kill <= kills; kill++) {
                // Short windows put kills into their closing; long ones leave all to the durable table.
                String window = kill % 2 == 0 ? "1s" : "1h";
                try (Served service = hosts.serve(data, "-i link0 --filter udp --retain 1h --window", window)) {
                    if (kill % 5 == 2) {
                        // This kill comes while the last one is being cleaned up after.
                        Thread.sleep(random.nextInt(800, 2000));
                        continue;
                    }
                    service.ready();
                    assertThat(service.log()).doesNotContain("fault");
                    Instant ready = Instant.now();
                    Thread.sleep(kill % 5 == 1 ? random.nextInt(5000, 7000) : random.nextInt(2000));
                    lives.add(new Instant[] {ready, Instant.now()});
                    if (kill == kills) {
                        assertThat(service.stop()).isZero();
                    }
                }
                assertUnchanged(closed, data);
            }
            assertThat(sender.process.isAlive()).isTrue();
            tcpdump.stop();
            assertThat(tcpdump.log()).contains("\n0 packets dropped by kernel");
            sent = Witness.inCapture(folder.resolve("seen.pcap"));
        }

        Map<String, List<Long>> stored = Witness.stored(data);
        stored.forEach((key, counts) -> assertThat(counts.get(0))
                .as(key)
                .isLessThanOrEqualTo(sent.get(key).packets()));
        JsonNode coverage = Run.query(data).get("coverage");
        assertThat(coverage.get("warnings")).isEmpty();
        assertThat(coverage.findValuesAsText("cause"))
                .as("%s in %s", coverage, Run.files(data.resolve("windows"), ".json"))
                .containsOnly("crash");
        assertThat(Run.weir("query --data", data).out()).contains("the service did not stop cleanly");
        assertThat(Run.total(data, "packets"))
                .isEqualTo(stored.values().stream()
                        .mapToLong(counts -> counts.get(0))
                        .sum());

        List<Instant[]> covered = between(coverage);
        for (Instant[] life : lives) {
            Instant safe = life[1].minusSeconds(5);
            assertThat(safe.isBefore(life[0]) || isWithin(covered, life[0], safe))
                    .as("%s to %s is outside every gap", life[0], safe)
                    .isTrue();
        }
        List<String> promised = sent.keySet().stream()
                .filter(key -> key.startsWith("10.1.0.1,")
                        && isWithin(
                                covered, sent.get(key).first(), sent.get(key).last()))
                .toList();
        assertThat(promised).hasSizeGreaterThan(200 * kills);
        promised.forEach(key ->
                assertThat(stored.get(key)).as(key).isEqualTo(sent.get(key).counts()));
    }

    /** The stretches that the store claims to have whole. */
    private static List<Instant[]> between(JsonNode coverage) {
        List<Instant[]> stretches = new ArrayList<>();
        Instant from = Instant.parse(coverage.get("from").asText());
        for (JsonNode gap : coverage.get("gaps")) {
            stretches.add(new Instant[] {from, Instant.parse(gap.get("from").asText())});
            from = Instant.parse(gap.get("to").asText());
        }
        stretches.add(new Instant[] {from, Instant.parse(coverage.get("to").asText())});
        return stretches;
    }

    private static boolean isWithin(List<Instant[]> stretches, Instant from, Instant to) {
        return stretches.stream().anyMatch(stretch -> stretch[0].isBefore(from) && stretch[1].isAfter(to));
    }

    private static void assertUnchanged(Map<Path, String> closed, Path data) throws IOException {
        for (Path summary : Run.files(data.resolve("windows"), ".json")) {
            Path flows = Path.of(summary.toString().replace(".json", ".parquet"));
            boolean idle = Files.readString(summary).contains("\"records\":0,");
            String content = Files.readString(summary) + (idle ? 0 : Arrays.hashCode(Files.readAllBytes(flows)));
            assertThat(closed.computeIfAbsent(summary, first -> content)).isEqualTo(content);
        }
        closed.keySet().forEach(summary -> assertThat(summary).exists());
    }

    @Test
    void aReplayThatIsStoppedGoesOnWhereItWasAndASecondServiceIsRefused() throws Exception {
        Path data = folder.resolve("data");
        try (Served service = Served.start(data, "--replay", Run.SAMPLE)) {
            Started.await("some packets", () -> service.metric("weir_packets_total") > 50);
            Run second = Run.process(Run.LAUNCHER, "serve --listen 127.0.0.1:0 --replay", Run.SAMPLE, "--data", data);
            assertThat(second.status()).isEqualTo(2);
            assertThat(second.err()).contains("another weir serve is using this folder");
            assertThat(service.stop()).isZero();
        }
        assertThat(Run.total(data, "packets")).isBetween(51.0, 3299.0);
        for (int again = 0; again < 2; again++) {
            try (Served service = Served.start(data, "--speed max --replay", Run.SAMPLE)) {
                assertThat(service.finished().log()).contains("are passed over");
            }
            assertThat(Witness.stored(data)).isEqualTo(Witness.counts(Run.weir("flows", Run.SAMPLE)));
        }
    }

    @Test
    void aStopWhileTheStoreIsStillLoadingLosesNothing() throws Exception {
        Path data = folder.resolve("data");
        try (Served service = Served.start(data, "--replay", Run.SAMPLE)) {
            while (!Files.exists(data.resolve("open")) && service.process.isAlive()) {
                Thread.sleep(1);
            }
            assertThat(service.stop()).as(service.log()).isZero();
        }
        assertThat(Run.total(data, "packets")).isPositive();
        try (Served service = Served.start(data, "--speed max --replay", Run.SAMPLE)) {
            assertThat(service.finished().log()).doesNotContain("recovered");
        }
        assertThat(Witness.stored(data)).isEqualTo(Witness.counts(Run.weir("flows", Run.SAMPLE)));
    }

    @Test
    void onAFullDiskMeteringGoesOnAndTheWindowsAreStoredOnceThereIsRoom() throws Exception {
        Path disk = Files.createDirectory(folder.resolve("disk"));
        Needs.that(
                Run.process(Needs.program("mount"), "-t tmpfs -o size=64m none", disk)
                                .status()
                        == 0,
                "the right to mount a small tmpfs");
        Path data = disk.resolve("data");
        byte[] capture = Files.readAllBytes(Run.SAMPLE);
        try (Served service = Served.start(data, "--replay - --speed max --window 10s --max-flows 10k")) {
            OutputStream feed = service.process.getOutputStream();
            feed.write(capture, 0, capture.length / 3);
            feed.flush();
            Started.await("a stored window", () -> service.metric("weir_store_windows_total") > 0);
            assertThat(Run.shell(disk, "sleep 1; cat /dev/zero >filler").err()).contains("No space");
            // What the service frees as it deletes an open window is taken too.
            try (Started filler = new Started(
                    "bash -c",
                    Run.whole("for i in $(seq 9000); do cat /dev/zero >>\"$0\" 2>/dev/null; sleep 0.01; done"),
                    disk.resolve("filler"))) {
                feed.write(capture, capture.length / 3, capture.length - capture.length / 3);
                feed.close();
                assertThat(service.finished().metric("weir_packets_total")).isEqualTo(3300);
                assertThat(service.get("/healthz").status()).isEqualTo(503);
                assertThat(service.api("status").get("faults").toString()).contains("the disk is full");
                assertThat(service.api("overview").at("/packets/estimate").asLong())
                        .isEqualTo(3300);
                assertThat(filler.process.isAlive()).isTrue();
            }
            Files.delete(disk.resolve("filler"));
            Started.await("the fault to clear", () -> service.get("/healthz").status() == 200);
            assertThat(Witness.stored(data)).isEqualTo(Witness.counts(Run.weir("flows", Run.SAMPLE)));
            assertThat(service.stop()).isZero();
        } finally {
            Run.process("umount", disk).ok();
        }
    }
}
