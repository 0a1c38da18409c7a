package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.Fleet.Member;
import dev.weir.internal.peer.transfer.Partials;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Transfers between real processes. */
class FetchIT {
    private static final int THREE_SEGMENTS = 13_000_001;

    @TempDir
    Path folder;

    private Fleet fleet;
    private Path original;
    private Path got;

    @BeforeEach
    void makeFleet() throws IOException {
        fleet = new Fleet(folder);
        original = random(fleet.folder("origin").resolve("f"), THREE_SEGMENTS, 1);
        got = fleet.folder("got").resolve("f");
    }

    @AfterEach
    void killFleet() throws IOException {
        fleet.close();
    }

    private static Path random(Path file, int length, long seed) throws IOException {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return Files.write(file, bytes);
    }

    /** In this JVM. A fetch that is killed, or that serves others, is a process of its own. */
    private Run fetch(String options, List<Member> peers) {
        return Run.weir("fetch --format json --key", fleet.key, Fleet.peers(peers), options, "-o", got);
    }

    private JsonNode fetched(String options, List<Member> peers) throws Exception {
        JsonNode report = fetch(options, peers).ok().json();
        assertRight(got);
        Files.delete(got);
        return report;
    }

    private void assertRight(Path file) throws IOException {
        assertEquals(-1, Files.mismatch(original, file));
        assertThat(part(file)).doesNotExist();
    }

    private static Path part(Path file) {
        return file.resolveSibling(file.getFileName() + ".weir-part");
    }

    private static void awaitStored(Path file, double bytes) throws Exception {
        Started.await(
                "symbols",
                () -> Stream.ofNullable(part(file).toFile().listFiles())
                                .flatMap(Stream::of)
                                .filter(stored -> stored.getName().endsWith(".symbols"))
                                .mapToLong(File::length)
                                .sum()
                        > bytes);
    }

    private static List<String> statuses(JsonNode report) {
        return report.findValuesAsText("status");
    }

    private void half(String peer, Path symbolsOf, double slack, double from) throws IOException {
        Partials.write(original, symbolsOf, fleet.folder(peer).resolve("f"), slack, from, 0.5);
    }

    @Test
    void fourHalvesMakeTheFileByEveryStrategyAndTooFewAreKept() throws Exception {
        Path small = random(fleet.folder("origin").resolve("small"), 3_000_000, 2);
        for (int peer = 0; peer < 4; peer++) {
            half("p" + peer, original, 1.1, peer / 4.0);
            Partials.write(small, small, fleet.folder("p" + peer).resolve("small"), 1.1, peer / 4.0, 0.5);
        }
        List<Member> peers = fleet.nodes("", "p0", "p1", "p2", "p3");
        Map<String, Double> overheads = new HashMap<>();
        for (String strategy : List.of("auto", "reconciled", "speculative", "uninformed")) {
            JsonNode report = fetched("f --strategy " + strategy, peers);
            overheads.put(strategy, report.get("overhead").asDouble());
            assertThat(report.findValues("symbols_useful")).allMatch(useful -> useful.asInt() > 0);
        }
        System.out.println("overheads " + overheads);
        assertThat(List.of(overheads.get("auto"), overheads.get("reconciled"))).allMatch(overhead -> overhead <= 0.05);
        assertThat(overheads.get("speculative")).isLessThan(overheads.get("uninformed"));
        assertThat(fetch("small", peers).ok().json().get("overhead").asDouble()).isLessThanOrEqualTo(0.05);
        assertEquals(-1, Files.mismatch(small, got));
        Files.delete(got);

        Run tooFew = fetch("f", peers.subList(0, 2));
        assertEquals(2, tooFew.status());
        assertThat(tooFew.err()).contains("hold too little", "2.93 MB");
        assertThat(tooFew.json().get("missing_bytes").asDouble()).isCloseTo(0.225 * THREE_SEGMENTS, within(10_000.0));
        assertThat(got).doesNotExist();
        JsonNode rest = fetched("f", peers);
        assertThat(rest.get("symbols_received").asDouble())
                .isLessThan(0.275 * rest.get("input_symbols").asDouble());
        assertThat(statuses(rest)).containsExactly("nothing_new", "nothing_new", "ok", "ok");
    }

    @Test
    void twoFetchesThatWereKilledOutliveTheOriginAndResume() throws Exception {
        List<Member> origin = fleet.nodes("--rate 3M", "origin");
        for (String site : List.of("a", "b")) {
            Started fetch = fleet.start("fetch f", Fleet.peers(origin), "-o", fleet.folder(site));
            awaitStored(folder.resolve(site + "/f"), 0.6 * THREE_SEGMENTS);
            fetch.kill();
            assertThat(folder.resolve(site + "/f")).doesNotExist();
        }
        assertEquals(0, origin.get(0).process().stop());
        List<Member> sites = fleet.nodes("", "a", "b");
        fetched("f", sites);

        // A torn record and a damaged one cost only themselves.
        Path log = Run.files(folder.resolve("a"), ".symbols").get(0);
        byte[] bytes = Files.readAllBytes(log);
        bytes[1000] ^= 1;
        Files.write(log, Arrays.copyOf(bytes, bytes.length - 100));
        got = folder.resolve("a/f");
        JsonNode resumed = fetched("f", sites.subList(1, 2));
        assertThat(resumed.get("symbols_received").asDouble())
                .isLessThan(0.45 * resumed.get("input_symbols").asDouble());
    }

    @Test
    void aKilledPeerAndAStalledOneLeaveTheFileRight() throws Exception {
        List<Member> peers = fleet.nodes("--rate 2M", "origin", "origin", "origin");
        Started fetch = fleet.start("fetch f", Fleet.peers(peers), "-o", got);
        awaitStored(got, 3_000_000);
        Run second = fetch("f", peers);
        assertThat(second.err()).contains("another fetch is writing it");
        peers.get(0).process().kill();
        peers.get(1).signal("STOP");
        assertEquals(0, fetch.end());
        assertRight(got);
        assertThat(fetch.log()).contains("going on without " + peers.get(0));
        assertThat(statuses(fetched("f", List.of(peers.get(1), peers.get(2))))).containsExactly("unreachable", "ok");

        fetch = fleet.start("fetch f --timeout 1s", Fleet.peers(peers.subList(2, 3)), "-o", got);
        awaitStored(got, 1_000_000);
        peers.get(2).signal("STOP");
        assertEquals(2, fetch.end());
        assertThat(fetch.log()).contains("is missing", "sent nothing for 1 s", "is kept");
    }

    @Test
    void peersWithWrongSymbolsOrAnotherVersionAreNamedAndLeftOut() throws Exception {
        Path other = random(fleet.folder("other").resolve("f"), THREE_SEGMENTS, 2);
        byte[] nearly = Files.readAllBytes(original);
        nearly[7_000_000] ^= 1;
        Partials.writeForged(
                original,
                Files.write(folder.resolve("nearly"), nearly),
                fleet.folder("bit").resolve("f"));
        half("liar", other, 1.1, 0.7);
        for (int peer = 0; peer < 3; peer++) {
            half("p" + peer, original, 1.1, peer / 3.0);
        }
        List<Member> all = fleet.nodes("--rate 20M", "other", "bit", "liar", "p0", "p1", "p2");
        JsonNode report = fetched("f", all);
        assertThat(statuses(report).subList(0, 3)).containsExactly("other_version", "wrong_symbols", "wrong_symbols");
        assertThat(statuses(report).subList(3, 6)).doesNotContain("wrong_symbols");

        Run alone = fetch("f", all.subList(1, 2));
        assertEquals(2, alone.status());
        assertThat(alone.err()).contains(all.get(1) + ": it sent wrong symbols");
        assertThat(got).doesNotExist();
        fetched("f", all.subList(3, 6));

        Run unsettled = fetch("f", all.subList(2, 5));
        assertEquals(2, unsettled.status());
        assertThat(unsettled.err()).contains("too few to tell which", all.get(2).address());
        assertThat(fetch("f", all.subList(3, 6)).ok().err()).contains("discarded what " + all.get(2) + " sent earlier");
        assertRight(got);
    }

    @Test
    void aFetchThatListensPassesOnWhatItGets() throws Exception {
        List<Member> origin = fleet.nodes("--rate 2M", "origin");
        // The relay ends within seconds, and a first fetch in this JVM can take as long to load its classes.
        assertEquals(1, fetch("absent", origin).status());
        Path relayed = fleet.folder("relay").resolve("renamed");
        Member relay = Fleet.listening(fleet.start("fetch f --listen 127.0.0.1:0", Fleet.peers(origin), "-o", relayed));
        awaitStored(relayed, 1_000_000);
        JsonNode report = fetched("f", List.of(origin.get(0), relay));
        assertThat(report.at("/peers/1/symbols_useful").asDouble())
                .isGreaterThan(0.3 * report.get("input_symbols").asDouble());
        assertThat(report.get("overhead").asDouble()).isLessThan(0.05);
        assertEquals(0, relay.process().end());
        assertRight(relayed);
    }

    @Test
    void filesOfAnySizeComeAndNothingOutsideTheFolderDoes() throws Exception {
        Path served = fleet.folder("origin");
        Files.createSymbolicLink(served.resolve("secret"), fleet.key);
        Files.createSymbolicLink(served.resolve("up"), folder);
        Files.createSymbolicLink(served.resolve("inside"), Path.of("f"));
        fleet.folder("origin/sub");
        half("outside", original, 1, 0);
        Files.createSymbolicLink(served.resolve("g.weir-part"), folder.resolve("outside/f.weir-part"));
        Run.process("mkfifo", served.resolve("pipe")).ok();
        String peer = Fleet.peers(fleet.nodes("", "origin"));
        for (int length : new int[] {0, 1, 1399, 1400, 1401, 2801, 180_000, 4096 * 1400, 4096 * 1400 + 1}) {
            Path file = random(fleet.folder("origin/dä y").resolve("n"), length, length);
            Run.weir("fetch --key", fleet.key, peer, Run.whole("dä y/n"), "-o", got)
                    .ok();
            assertEquals(-1, Files.mismatch(file, got), "length " + length);
        }
        Run.weir("fetch inside --key", fleet.key, peer, "-o", got).ok();
        assertRight(got);
        Files.delete(got);
        for (String name : List.of("secret", "up/key", "g", "pipe", "sub", "f/x", "absent")) {
            assertEquals(
                    1,
                    Run.weir("fetch", name, "--key", fleet.key, peer, "-o", got).status(),
                    name);
        }
        assertThat(got.getParent()).isEmptyDirectory();
    }

    @Test
    void withoutTheKeyNothingIsLearnt() throws Exception {
        List<Member> origin = fleet.nodes("", "origin");
        Path wrong = folder.resolve("wrong");
        Run.weir("keygen -o", wrong).ok();
        for (String name : List.of("f", "absent")) {
            Run run = Run.weir("fetch", name, "--key", wrong, Fleet.peers(origin), "-o", got);
            assertEquals(2, run.status());
            assertThat(run.err()).contains("does not have the same key");
        }
        // OpenSSL trusts any server. It sends a greeting and asks for "f".
        String ask = "printf '\\0\\0\\0\\6\\0WEIR\\1\\0\\0\\0\\2\\1f' | timeout 3 " + Needs.program("openssl")
                + " s_client -quiet -connect " + origin.get(0) + " %s 2>/dev/null | tr -dc A-Z";
        assertThat(Run.shell(folder, ask.formatted("-cert key")).out()).contains("WEIR", "WMAN");
        for (String options : List.of("", "-cert wrong", "-cert key -tls1_2")) {
            assertThat(Run.shell(folder, ask.formatted(options)).out()).isEmpty();
        }
        assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(wrong)));
        assertThat(Run.weir("keygen -o", wrong).err()).contains("exists");
        String secret = Files.readString(wrong).split("(?=-----BEGIN PRIVATE)", -1)[1];
        Files.writeString(wrong, Files.readString(fleet.key).split("(?=-----BEGIN PRIVATE)", -1)[0] + secret);
        assertThat(Run.weir("fetch f --key", wrong, Fleet.peers(origin), "-o", got)
                        .err())
                .contains("the key is damaged");
    }

    @Test
    void aFileThatHasChangedKeepsItsUnchangedSegments() throws Exception {
        Partials.write(original, original, got, 1, 0, 0.9);
        byte[] bytes = Files.readAllBytes(original);
        bytes[0] ^= 1;
        Files.write(original, bytes);
        JsonNode report = fetched("f", fleet.nodes("", "origin"));
        assertThat(report.get("symbols_stored").asDouble()
                        / report.get("input_symbols").asDouble())
                .isCloseTo(0.6, within(0.01));
    }

    /** The node has too little to decode without the stored symbols. */
    @Test
    void aKeyAndADownloadOfVersionOneStillWork() throws Exception {
        Path stored = Needs.ROOT.resolve("appliance/src/test/resources/fetch-1");
        random(original, 200_000, 1);
        Partials.write(original, original, fleet.folder("rest").resolve("f"), 2, 0, 0.95);
        for (Path file : Run.files(stored.resolve("f.weir-part"), "")) {
            Files.copy(file, Files.createDirectories(part(got)).resolve(file.getFileName()));
        }
        Files.write(fleet.key, Files.readAllBytes(stored.resolve("test-only.key")));
        assertThat(fetched("f", fleet.nodes("", "rest")).get("symbols_stored").asInt())
                .isEqualTo(29);
    }
}
