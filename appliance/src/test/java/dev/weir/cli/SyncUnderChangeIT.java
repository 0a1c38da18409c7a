package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.node.Node;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.SampleWindows;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Syncs during which the source changes, a process ends, or the holders disagree. */
class SyncUnderChangeIT {
    private static final int PAGE = 4096;
    private static final int HOURS = 8;

    @TempDir
    Path root;

    private TestFleet fleet;
    private Path source;
    private Path dest;

    @BeforeEach
    void start() throws IOException {
        fleet = new TestFleet(root.resolve("fleet"), 3);
        source = fleet.files(0);
        dest = Files.createDirectory(root.resolve("dest"));
    }

    @AfterEach
    void stop() {
        fleet.close();
    }

    private static byte[] random(int length, long seed) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    /** Serves the source slowly enough for a test to act in the middle. */
    private Node slowNode() throws IOException {
        InetSocketAddress any = new InetSocketAddress("127.0.0.1", 0);
        NodeSettings settings =
                new NodeSettings(any, null, source, null, null, List.of(), Duration.ofHours(1), 1 << 15, 3, 100_000);
        return Node.start(settings, FleetKey.read(fleet.keyFile()), warning -> {});
    }

    private Run sync(String name, Path to, Object peers) {
        return Run.weir("sync " + name, to, "--delete --format json --key", fleet.keyFile(), "--peer " + peers);
    }

    private long stored(String name, String ending) throws IOException {
        return WholeFiles.list(dest.resolve(name + ".weir-part")).stream()
                .filter(file -> file.toString().endsWith(ending))
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    private void assertMirrored() throws Exception {
        Run diff = Run.process("diff -r", source, dest);
        assertEquals(0, diff.status(), diff.out());
    }

    @Test
    void filesThatChangeOrGoMeanwhileEndAsTheSourceDoes() throws Exception {
        // Pages are read as they are sent. Symbols come from memory, so a change would go unnoticed.
        byte[] bytes = random(3_000_000, 1);
        Files.write(dest.resolve("changed"), bytes);
        Files.write(dest.resolve("renamed"), bytes);
        Arrays.fill(bytes, 0, 2_000_000, (byte) 1);
        Path changed = Files.write(source.resolve("changed"), bytes);
        Path renamed = Files.write(source.resolve("renamed"), bytes);
        Files.writeString(dest.resolve("spare"), "old");
        try (Node slow = slowNode()) {
            CompletableFuture<Run> sync = CompletableFuture.supplyAsync(() -> sync(".", dest, slow.self()));
            Started.await("pages", () -> stored("changed", "manifest") > 0 && stored("renamed", "manifest") > 0);
            Files.write(renamed, random(100, 3));
            Files.move(renamed, source.resolve("new"));
            Files.write(changed, random(20_000, 4));
            assertThat(sync.get().ok().json().get("complete").asBoolean()).isTrue();
        }
        assertMirrored();
    }

    @Test
    void aStopOrAKillLeavesOldFilesAndTheNextSyncGoesOn() throws Exception {
        byte[] old = random(12_000_000, 1);
        byte[] bytes = old.clone();
        // Of three segments, the first is soon made and the others are not.
        bytes[0]++;
        for (int at = 4_100_000; at < bytes.length; at += 2 * PAGE) {
            bytes[at]++;
        }
        Files.write(dest.resolve("paged"), old);
        Files.write(source.resolve("paged"), bytes);
        Files.write(source.resolve("large"), random(6_000_000, 2));
        Files.writeString(dest.resolve("spare"), "old");
        try (Node slow = slowNode()) {
            for (boolean kill : new boolean[] {false, true}) {
                long before = stored("large", ".symbols");
                try (Started sync = new Started(
                        Run.LAUNCHER, "sync .", dest, "--delete --key", fleet.keyFile(), "--peer " + slow.self())) {
                    Started.await("data", () -> stored("large", ".symbols") > before && stored("paged", "data") > 0);
                    assertThat(sync(".", dest, fleet.address(0)).err()).contains("another sync is writing");
                    if (kill) {
                        sync.kill();
                    } else {
                        assertEquals(2, sync.stop());
                        assertThat(sync.log()).contains("the same command goes on");
                    }
                }
                assertThat(dest.resolve("paged")).hasBinaryContent(old);
                assertThat(dest.resolve("large")).doesNotExist();
                assertThat(dest.resolve("spare")).exists();
            }
        }
        sync(".", dest, fleet.address(0)).ok();
        assertMirrored();
    }

    @Test
    void holdersOfTheSameContentAreFoundAndOneWithOtherContentIsNotUsed() throws Exception {
        // Otherwise the first peer can have sent it all before the second has answered.
        fleet.restart(0, 500_000);
        for (int node = 0; node < 3; node++) {
            Files.write(fleet.files(node).resolve("large"), random(20_000_000, node / 2));
        }
        Object[] locate = {"locate large --all --key", fleet.keyFile(), "--peer " + fleet.address(0)};
        Started.await(
                "all holders",
                () -> fleet.addresses().stream()
                        .map(Address::toString)
                        .allMatch(Run.weir(locate).out()::contains));
        long forTheDirectory = fleet.node(2).status().bytesSent();
        sync(".", dest, fleet.address(0)).ok();
        assertMirrored();
        assertThat(fleet.node(1).status().bytesSent()).isGreaterThan(5_000_000);
        assertThat(fleet.node(2).status().bytesSent() - forTheDirectory).isLessThan(100_000);
    }

    private static long bytesRead() throws IOException {
        return Long.parseLong(
                Files.readAllLines(Path.of("/proc/self/io")).get(0).replace("rchar: ", ""));
    }

    @Test
    void aNodeDoesNotHashAgainAfterARestart() throws Exception {
        int length = 30_000_000;
        Files.write(source.resolve("large"), new byte[length]);
        // The hash of a file that was only just written is not kept.
        Thread.sleep(500);
        long start = bytesRead();
        sync(". --dry-run", dest, fleet.address(0)).ok();
        assertThat(bytesRead() - start).isGreaterThan(length);
        fleet.restart(0);
        start = bytesRead();
        sync(". --dry-run", dest, fleet.address(0)).ok();
        assertThat(bytesRead() - start).isLessThan(length / 2);
    }

    private static JsonNode answer(Path data) {
        return Run.query(data, "--port 443 --by src_ip --from 2026-01-01T00:02:30Z --to 2026-01-02T00:00:00Z");
    }

    @Test
    void theMirrorOfAProbeThatJoinsHoursAlwaysAnswersAsTheProbeDoes() throws Exception {
        Path data = root.resolve("probe");
        SampleWindows store = new SampleWindows(data);
        for (int window = 0; window <= 5 * HOURS; window++) {
            int minute = window / 5 * 60 + window % 5;
            MeteredWindows.close(
                    store, minute(minute), MeteredWindows.meter(false), MeteredWindows.traffic(30, window));
        }
        JsonNode expected = answer(data);
        Path kept = root.resolve("kept");
        Run.process("cp -r", data, kept).ok();
        String node = "127.0.0.1:" + Fleet.freePorts(1).get(0);
        Path members = Files.writeString(root.resolve("members"), node + "\n");
        try (Served probe =
                Served.start(data, "--replay - --node " + node, "--key", fleet.keyFile(), "--members", members)) {
            Started.await(
                    "the node",
                    () -> !probe.process.isAlive() || sync(".", dest, node).status() != 2);
            Started.await("all hours to be joined", () -> {
                // Status 3 says that the probe outran four rounds.
                int status = sync(".", dest, node).status();
                assertThat(status).as(probe.log()).isIn(0, 3);
                if (status == 0) {
                    assertEquals(expected, answer(dest));
                }
                return status == 0
                        && WholeFiles.list(dest.resolve("windows/2026-01-01")).size() == 2 * (HOURS + 1);
            });
            Run.weir("sync windows", kept.resolve("windows"), "--key", fleet.keyFile(), "--peer " + node)
                    .ok();
            assertEquals(expected, answer(kept), "single windows beside their joined hours");
        }
    }
}
