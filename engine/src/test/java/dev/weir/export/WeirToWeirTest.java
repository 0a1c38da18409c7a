package dev.weir.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Detail;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.IpAddress;
import dev.weir.capture.SyntheticCapture;
import dev.weir.collect.ExportCounts;
import dev.weir.collect.FlowCollector;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A collector's sums are those of the estimates that a sampling meter exported. */
class WeirToWeirTest {
    private static final IpAddress METER = IpAddress.parse("192.0.2.1");

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false"})
    void estimatesAreNotScaledTwice(boolean netFlow9, boolean biflow) throws IOException {
        List<byte[]> messages = new ArrayList<>();
        MessageEncoder.Outlet outlet = (message, length, records) -> messages.add(Arrays.copyOf(message, length));
        MessageEncoder.Settings settings = new MessageEncoder.Settings(1400, 1, true);
        MessageEncoder encoder = netFlow9 ? new NetFlow9Encoder(settings, outlet) : new IpfixEncoder(settings, outlet);
        double[] sent = new double[2];
        meter(biflow, new FlowSink() {
            @Override
            public void accept(FlowRecord flow) {
                sent[0] += flow.estimatedPackets() + flow.estimatedReversePackets();
                sent[1] += flow.estimatedBytes() + flow.estimatedReverseBytes();
            }

            @Override
            public void acceptAll(FlowBatch flows) {
                FlowSink.super.acceptAll(flows);
                encoder.addAll(flows);
            }
        });
        encoder.flush();
        messages.addAll(0, encoder.templates(messages.get(0)));

        double[] collected = new double[2];
        FlowCollector collector = FlowCollector.builder()
                .defaultSamplingRate(100)
                .build(flow -> {
                    collected[0] += flow.estimatedPackets();
                    collected[1] += flow.estimatedBytes();
                    assertThat(flow.complete()).isEqualTo(netFlow9);
                });
        for (byte[] message : messages) {
            ByteBuffer bytes = ByteBuffer.wrap(message);
            collector.accept(METER, 0, bytes, bytes.getInt(netFlow9 ? 8 : 4) * 1_000_000_000L);
        }
        collector.finish();
        assertThat(sent[0]).isGreaterThan(10_000);
        assertThat(collected).containsExactly(sent, within(1.0));
        ExportCounts counts = collector.statistics().total();
        assertThat(counts.badDatagrams() + counts.bookedByArrival() + counts.setsWithoutTemplate())
                .isZero();
    }

    private static void meter(boolean biflow, FlowSink sink) throws IOException {
        ByteArrayOutputStream capture = new ByteArrayOutputStream();
        new SyntheticCapture().packets(20_000).ipv6Share(0.3).writeTo(capture);
        FlowMeter.Builder builder =
                FlowMeter.builder().sample(0.07).seed(1).threads(1).memory(8 << 20);
        try (FlowMeter meter = (biflow ? builder.with(Detail.BIFLOW) : builder).build(sink)) {
            new CaptureReader().read(new ByteArrayInputStream(capture.toByteArray()), "capture", meter);
            meter.finish();
        }
    }
}
