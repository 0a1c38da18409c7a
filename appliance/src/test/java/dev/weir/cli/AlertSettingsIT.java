package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.alerts.MockWebhook;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The alerts of a whole service, as its config file sets them. */
class AlertSettingsIT {
    @TempDir
    Path folder;

    /** For 20 seconds, 10.0.0.1 and 10.0.0.2 each send SYNs to 25 new hosts of 172.16.0.0/16 a second. */
    private Path twoScans() throws IOException {
        ByteBuffer capture = ByteBuffer.allocate(1 << 16);
        capture.put(HexFormat.of().parseHex("a1b2c3d400020004" + "0".repeat(16) + "0000ffff00000065"));
        for (int i = 0; i < 1000; i++) {
            capture.putInt(1_700_000_000 + i / 50)
                    .putInt(i % 50 * 20_000)
                    .putInt(40)
                    .putInt(40);
            capture.putInt(0x4500_0028).putInt(i << 16).putInt(0x4006_0000);
            capture.putInt(0x0A00_0001 + i % 2).putInt(0xAC10_0001 + i / 2);
            capture.putChar((char) (40_000 + i))
                    .putChar((char) 22)
                    .putLong(0)
                    .putInt(0x5002_FFFF)
                    .putInt(0);
        }
        return Files.write(folder.resolve("scans.pcap"), Arrays.copyOf(capture.array(), capture.position()));
    }

    @Test
    void settingsNameRealAddressesAndAReloadMendsAWebhook() throws Exception {
        Path data = folder.resolve("data");
        Path key = Files.writeString(folder.resolve("key"), "ab".repeat(32));
        try (MockWebhook away = new MockWebhook();
                MockWebhook mock = new MockWebhook()) {
            away.status = 500;
            String settings = "alert-scan-exempt = 10.0.0.2\nalert-rate = 172.16.0.0/16 in 10pps\nalert-webhook = ";
            Path config = Files.writeString(folder.resolve("weir.conf"), settings + away.url());
            try (Served served =
                    Served.start(data, "--config", config, "--speed max --anonymize", key, "--replay", twoScans())) {
                JsonNode alerts = served.finished().api("alerts").get("alerts");
                assertThat(alerts.findValuesAsText("kind")).containsExactlyInAnyOrder("scan", "rate");
                assertThat(alerts.findValues("end")).hasSize(2);
                assertThat(Run.query(data, "--alerts --last 1h").get("alerts")).isEqualTo(alerts);
                assertThat(Run.weir("query --alerts --data", data).ok().out()).contains("scan by ", "22/tcp");
                assertThat(served.metric("weir_alerts_total{kind=\"scan\"}")).isEqualTo(1);
                for (JsonNode alert : alerts) {
                    String view = alert.get("link").asText().substring(1);
                    double packets =
                            served.api("query" + view).at("/packets/estimate").asDouble();
                    assertThat(packets).isEqualTo(alert.get("kind").asText().equals("scan") ? 500 : 1000);
                }

                served.awaitLog("fault: the alerts' webhook");
                assertThat(served.api("status").at("/faults/0/part").asText()).isEqualTo("alerts");
                assertThat(served.get("/healthz").status()).isEqualTo(200);
                Files.writeString(config, settings + mock.url());
                Run.process("kill -HUP", served.process.pid()).ok();
                Started.await("the notifications", () -> mock.taken.size() == 4);
                assertThat(mock.events()).containsExactly("start 1", "start 2", "end 1", "end 2");
                assertThat(mock.taken.get(0).get("link").asText()).startsWith(served.url() + "?from=");
                assertThat(List.of(served.log(), alerts.toString(), mock.taken.toString()))
                        .allSatisfy(shown ->
                                assertThat(shown).doesNotContain("secret", "10.0.0.1", "172.16.0.", "restart"));
                assertThat(served.stop()).isZero();
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            alert-webhook = ftp://127.0.0.1/secret; line 1: Invalid value for option '--alert-webhook': it is not a URL
            alert-webhook = http://127.0.0.1/a secret; it is not a URL
            alert-program = /absent/program; /absent/program: no such program
            alert-rate = 10.0.0.0/8 in 10MB/s; is not '[each] NETWORK in|out RATE'
            alert-rate = 10.0.0.0/8 in 100M; is not '[each] NETWORK in|out RATE'
            alert-rate = 10.0.0.1/8 in 1Gb/s; is 10.0.0.0/8 meant?
            alert-flood = -5; is not 'off', or a whole number
            alert-silence = 1ms; is not 'off', or from 2s to 1d
            alert-scan-exempt = scanner; is not a network
            page-url = https://me:secret@weir.example; with no user name
            """)
    void aBadSettingIsRefusedAtTheStart(String line, String error) throws IOException {
        Path config = Files.writeString(folder.resolve("weir.conf"), line);
        Path data = folder.resolve("data");
        Run run = Run.weir("serve --listen 127.0.0.1:0 --config", config, "--data", data, "--replay", Run.SAMPLE);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains(error).doesNotContain("secret").hasLineCount(1);
        assertThat(data).doesNotExist();
    }
}
