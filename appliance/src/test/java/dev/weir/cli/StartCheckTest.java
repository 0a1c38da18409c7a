package dev.weir.cli;

import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FolderKey;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests {@code weir serve --check}. */
class StartCheckTest {
    private static final String CHECK = "serve --check --format json";
    private static final String SOUND = "--listen 127.0.0.1:0 --receive udp://127.0.0.1:0 --data";

    @TempDir
    Path folder;

    static List<String> found(Run check, String result) {
        List<String> lines = new ArrayList<>();
        for (JsonNode finding : check.json().get("checks")) {
            if (finding.get("result").asText().equals(result)) {
                lines.add(finding.get("subject").asText() + ": "
                        + finding.get("message").asText());
            }
        }
        return lines;
    }

    @Test
    void soundSettingsPassAndNothingIsMade() {
        Run check = weir("serve --check", SOUND, folder.resolve("new/data")).ok();
        assertThat(check.out())
                .contains("new/data will be made", "jdk.compiler")
                .endsWith("No problems.\n");
        assertThat(check.err()).isEmpty();
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aFolderIsNotClaimedForAnotherKey() throws IOException {
        Path data = folder.resolve("data");
        FolderKey.claim(DataFolder.create(data), "0123456789abcdef");
        List<Path> before = Run.files(data, "");
        weir(CHECK, SOUND, data).ok();
        assertThat(Run.files(data, "")).isEqualTo(before).hasSize(2);

        Files.createDirectories(data.resolve("open/20260101T000000Z-60s-1"));
        assertThat(found(weir(CHECK, SOUND, data), "problem"))
                .singleElement()
                .asString()
                .contains("holds anonymised addresses");
    }

    @Test
    void everyProblemIsReportedAtOnce() throws IOException {
        Path junk = Files.writeString(folder.resolve("junk"), "not this\n");
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Path config = Files.writeString(folder.resolve("weir.conf"), """
                    retian = 3d
                    memory = lots
                    check = yes
                    window = 0.5s
                    export = nowhere
                    data = JUNK/data
                    receive = udp://127.0.0.1:0, tcp://127.0.0.1:PORT
                    listen = 127.0.0.1:PORT
                    token-file = JUNK.absent
                    tls-cert = JUNK
                    node = 127.0.0.1:PORT
                    key = JUNK
                    members = JUNK
                    """.replace("JUNK", junk.toString())
                    .replace("PORT", Integer.toString(taken.getLocalPort())));
            Run check = weir(CHECK, "--config", config);
            assertThat(check.status()).isEqualTo(2);
            assertThat(check.json().get("ok").asBoolean()).isFalse();
            List<String> problems = found(check, "problem");
            assertThat(problems.stream().map(line -> line.split(":", -1)[0]))
                    .containsExactly(("settings settings settings settings settings folder receive token certificate"
                                    + " page key members node")
                            .split(" ", -1));
            assertThat(problems.get(0)).contains("line 1", "did you mean 'retain'?");
            assertThat(problems.get(2)).contains("line 3", "command line only");
            assertThat(problems.get(9)).contains("in use", "ss -tulpn");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--receive udp://127.0.0.1:0 --window 2d",
                "--receive udp://127.0.0.1:0 --biflow",
                "--receive udp://127.0.0.1:0 --receive-buffer 1K",
                "--receive udp://127.0.0.1:0 --from-exports",
                "--receive udp://127.0.0.1:0 --probe berlin",
                "--receive udp://127.0.0.1:0 --key KEY",
                "--receive udp://127.0.0.1:0 --node 127.0.0.1:0",
                "--receive udp://127.0.0.1:0 --node 127.0.0.1:0 --key KEY --depth 99",
                "--receive udp://127.0.0.1:0 --tls-key SAMPLE",
                "--receive udp://127.0.0.1:0 --tls-cert SAMPLE",
                "--receive udp://127.0.0.1:0 --networks SAMPLE",
                "--receive udp://127.0.0.1:0 --anonymize SAMPLE",
                "--receive udp://127.0.0.1:0 --alert-program SAMPLE",
                "--replay SAMPLE --receive udp://127.0.0.1:0",
                "--replay SAMPLE --memory 1G --max-flows 10",
                "--replay SAMPLE --memory 1",
                "--replay SAMPLE --sampling-rate 10",
                "--replay SAMPLE --export udp://127.0.0.1:9 --export-message-size 10",
                "--replay SAMPLE.absent",
                "--interface lo,lo",
                "--interface lo,any",
                "--interface lo --capture-threads 0",
                "--interface no-such-link"
            })
    void theCheckSaysWhatAStartWould(String mistake) {
        List<Object> options = new ArrayList<>(List.of("--listen 127.0.0.1:0 --data", folder.resolve("data")));
        for (String word : mistake.split(" ", -1)) {
            options.add(Run.whole(word.replace("SAMPLE", Run.SAMPLE.toString())));
        }
        options.add(0, CHECK);
        Run check = weir(options.toArray());
        assertThat(check.status()).isEqualTo(2);
        assertThat(folder).isEmptyDirectory();

        options.set(0, "serve");
        Run start = weir(options.toArray());
        assertThat(start.status()).isEqualTo(2);
        String refusal = start.err().lines().reduce("", (earlier, last) -> last).substring("weir: ".length());
        assertThat(found(check, "problem")).anyMatch(problem -> problem.contains(refusal));
    }

    @Test
    void twoOptionsWithOnePortClash() throws IOException {
        String address = "127.0.0.1:" + Fleet.freePorts(1).get(0);
        Run check = weir(CHECK, "--data", folder, "--listen", address, "--receive", "tcp://" + address);
        assertThat(found(check, "problem")).singleElement().asString().startsWith("page: cannot listen");
    }

    @Test
    void aDiskThatIsSmallerThanTheStoresLimitIsAWarning() {
        assertThat(found(weir(CHECK, SOUND, folder, "--retain-size 900T").ok(), "warning"))
                .anyMatch(warning -> warning.startsWith("space: ") && warning.contains("lower --retain-size"));
        assertThat(found(weir(CHECK, SOUND, folder, "--retain-size 1M").ok(), "warning"))
                .noneMatch(warning -> warning.startsWith("space: "));
    }

    @Test
    void aFormatNeedsTheCheck() {
        assertThat(weir("serve --format json").err()).contains("--format is for the result of --check");
    }
}
