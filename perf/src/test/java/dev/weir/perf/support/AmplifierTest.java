package dev.weir.perf.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.SyntheticCapture;
import dev.weir.flow.FlowMeter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LongSummaryStatistics;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AmplifierTest {
    @TempDir
    Path folder;

    private static LongSummaryStatistics flowSizes(Path capture) throws IOException {
        LongSummaryStatistics sizes = new LongSummaryStatistics();
        try (FlowMeter meter = FlowMeter.builder().build(flow -> sizes.accept(flow.packets()))) {
            new CaptureReader().read(capture, meter);
            meter.finish();
        }
        return sizes;
    }

    @Test
    void eachPassOfEachCopyHasItsOwnFlowsOfTheRealSizes() throws IOException {
        Path real = folder.resolve("real.pcap");
        try (OutputStream out = Files.newOutputStream(real)) {
            new SyntheticCapture().packets(20).openFlows(4).ipv6Share(0.5).writeTo(out);
        }
        Amplifier.amplify(real, 1_000_000, folder.resolve("mix.pcap"));
        LongSummaryStatistics small = flowSizes(real);
        LongSummaryStatistics large = flowSizes(folder.resolve("mix.pcap"));
        assertThat(large.getSum()).isEqualTo(1_000_000);
        assertThat(small.getAverage()).isGreaterThan(1.1);
        assertThat(large.getAverage()).isCloseTo(small.getAverage(), withinPercentage(4));
    }

    @Test
    void anotherKindOfFileIsRefused() throws IOException {
        Path text = Files.writeString(folder.resolve("text"), "This is longer than a capture's header.");
        assertThatThrownBy(() -> Amplifier.amplify(text, 1, folder.resolve("mix.pcap")))
                .hasMessageContaining("is not an Ethernet pcap");
    }
}
