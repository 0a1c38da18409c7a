package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code weir fetch} onto a file that is already there. */
@FullRunOnly
class FetchUpdateTest {
    private static final int PAGE = 4096;
    /** Three handshakes of 3 kB with each node, the manifest, and a few short signatures. */
    private static final int FIXED_COST = 24_000;

    @TempDir
    static Path folder;

    private static TestFleet fleet;

    @TempDir
    Path local;

    @BeforeAll
    static void start() throws IOException {
        fleet = new TestFleet(folder, 2);
    }

    @AfterAll
    static void stop() {
        fleet.close();
    }

    private static byte[] random(int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(length).nextBytes(bytes);
        return bytes;
    }

    private static byte[] withChangedPages(byte[] bytes, int pages) {
        byte[] changed = bytes.clone();
        new SplittableRandom(pages)
                .ints(0, Math.max(1, bytes.length / PAGE))
                .distinct()
                .limit(pages)
                .forEach(page -> changed[page * PAGE + page % PAGE] ^= 1);
        return changed;
    }

    private Run fetch(String name, String options) {
        return Run.weir(
                "fetch",
                name,
                options,
                "--key",
                fleet.keyFile(),
                "--peer",
                fleet.address(0),
                fleet.address(1),
                "-o",
                local);
    }

    /** Returns the report of bringing one content to another, which both nodes hold. */
    private JsonNode update(String name, byte[] from, byte[] to) throws IOException {
        Files.write(fleet.files(0).resolve(name), to);
        Files.write(fleet.files(1).resolve(name), to);
        Files.write(local.resolve(name), from);
        Run run = fetch(name, "--format json").ok();
        assertEquals(-1, Arrays.mismatch(to, Files.readAllBytes(local.resolve(name))));
        assertThat(local.resolve(name + ".weir-part")).doesNotExist();
        assertEquals(!Arrays.equals(from, to), run.json().get("replaced").asBoolean());
        assertEquals(!Arrays.equals(from, to), run.err().contains("replaced " + local.resolve(name)));
        return run.json();
    }

    private static long received(JsonNode report) {
        return report.get("bytes_received").asLong();
    }

    @Test
    void scatteredPagesCostLittleMoreThanThemselves() throws IOException {
        byte[] old = random(20_000_000);
        JsonNode report = update("scattered", old, withChangedPages(old, 400));
        assertThat(received(report)).isBetween(400L * PAGE, 420L * PAGE);
        assertEquals(0, report.get("symbols_received").asInt());
        assertThat(received(update("three", old, withChangedPages(old, 3)))).isLessThan(3 * PAGE + FIXED_COST);
    }

    @Test
    void grownAndShrunkFilesCostOnlyWhatIsNew() throws IOException {
        byte[] longer = random(7_000_001);
        byte[] shorter = Arrays.copyOf(longer, 6_900_123);
        assertThat(received(update("grown", shorter, longer))).isLessThan(100_000 + PAGE + FIXED_COST);
        assertThat(received(update("shrunk", longer, shorter))).isLessThan(FIXED_COST);
        JsonNode doubled = update("doubled", Arrays.copyOf(longer, 3_000_000), longer);
        assertThat(received(doubled)).isLessThan(4_400_000);
        assertThat(doubled.get("symbols_received").asInt()).isPositive();
    }

    @Test
    void anyLengthBecomesAnyOther() throws IOException {
        int[] lengths = {0, PAGE, 70 * PAGE + 1};
        for (int from : lengths) {
            for (int to : lengths) {
                byte[] wanted = random(to);
                byte[] old = withChangedPages(Arrays.copyOf(wanted, from), Math.min(1, from / PAGE));
                update(from + "-" + to, old, wanted);
            }
        }
        update("unrelated", random(300_000), random(300_001));
    }

    @Test
    void aHolderThatIsDownIsNotAMissingFile(@TempDir Path root) throws IOException {
        try (TestFleet pair = new TestFleet(root, 2)) {
            Files.writeString(pair.files(1).resolve("away"), "text");
            Object[] words = {"fetch away --key", pair.keyFile(), "--peer", pair.address(0), "-o", local};
            pair.stop(1);
            Run run = Run.weir(words);
            assertEquals(2, run.status());
            assertThat(run.err()).contains("down", pair.address(1).toString()).doesNotContain("not found");
        }
    }

    @Test
    void anEqualFileIsLeftAloneAndADifferentOneCanBeKept() throws IOException {
        byte[] bytes = random(1_000_000);
        assertThat(received(update("kept", bytes, bytes))).isLessThan(FIXED_COST);
        Path file = local.resolve("kept");
        Object inode = Files.getAttribute(file, "unix:ino");
        assertThat(fetch("kept", "--no-replace").ok().out()).contains("already the same");
        assertEquals(inode, Files.getAttribute(file, "unix:ino"));

        Files.writeString(file, "my notes");
        Run refused = fetch("kept", "--no-replace --format json");
        assertEquals(2, refused.status());
        assertThat(refused.err()).contains("differs from the peers' file").hasLineCount(1);
        assertEquals(false, refused.json().get("complete").asBoolean());
        assertThat(file).hasContent("my notes");
        assertThat(local.resolve("kept.weir-part")).doesNotExist();
    }
}
