package dev.weir.cli;

import static dev.weir.cli.CapturedExports.START;
import static dev.weir.cli.CapturedExports.netFlow5;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExportReplayIT {
    @TempDir
    Path folder;

    @Test
    void theCommandReplaysExportsAndDoesNotCallAWindowWithCutDatagramsExact() throws Exception {
        Path capture = new CapturedExports()
                .add(START, 1, 7, netFlow5(START, 0, 0, 2))
                .addCut(START, 1, 7, netFlow5(START, 2, 0, 2), 68)
                .writeTo(folder.resolve("exports.pcap"));
        Path data = folder.resolve("data");
        try (Served served = Served.start(data, "--from-exports --speed max --replay", capture)
                .finished()) {
            assertThat(served.api("status").findValue("exporters")).hasSize(1);
            assertThat(served.log()).contains("snap length");
            assertThat(Run.total(data, "packets")).isEqualTo(20);
            assertThat(Run.weir("query --data", data).out()).doesNotContain("Exact:");
        }
    }
}
