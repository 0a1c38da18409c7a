package dev.weir.internal.detect;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.capture.PacketSink;
import dev.weir.internal.alerts.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The default limits on real traffic, and on the trial captures. */
class SharedCapturesAlertsTest {
    @ParameterizedTest
    @CsvSource({
        "captures/large-industrial-lan.pcap, scan 10.200.1.162; scan 10.200.1.231; scan 10.200.1.45",
        "captures/large-lan-mixed.pcapng, ''",
        "captures/large-many-protocols-snap128.pcap.gz, ''",
        "captures/large-skype-desktop.pcap, ''",
        "faults/service/two-days.pcap.zst, scan 10.1.3.66",
        "faults/floods/afterflood.pcap.zst, flood 198.51.100.1",
        "faults/floods/bigflood.pcap.zst, flood 198.51.100.1"
    })
    void namesWhatIsThereAndNothingElse(String name, String expected) throws IOException {
        Path file = Path.of(System.getProperty("weir.root"), "../shared", name);
        assumeTrue(Files.exists(file));
        Found found = new Found(Limits.DEFAULT);
        Detectors detectors = Detectors.ofPackets(found);
        new CaptureReader().read(file, new PacketSink() {
            @Override
            public void accept(Packet packet) {
                throw new AssertionError("a reader gives batches");
            }

            @Override
            public void acceptAll(PacketBatch batch) {
                detectors.see(batch);
            }
        });
        detectors.finish();
        assertEquals(expected, String.join("; ", found.named()));
    }
}
