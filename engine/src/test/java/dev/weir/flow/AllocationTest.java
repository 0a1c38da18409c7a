package dev.weir.flow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import dev.weir.KernelChoice;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.KeyShard;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.capture.PacketSink;
import dev.weir.capture.SyntheticCapture;
import dev.weir.estimate.Summarizer;
import dev.weir.export.FlowWriter;
import dev.weir.internal.columns.FanOut;
import dev.weir.internal.kernels.Kernels;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AllocationTest {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** Passes whole batches on, and notes what has been allocated after 600,000 packets and each 100,000 more. */
    private static final class Watcher implements PacketSink {
        private final FlowMeter meter;
        private final long[] allocated;
        private long seen;

        Watcher(FlowMeter meter, long[] allocated) {
            this.meter = meter;
            this.allocated = allocated;
        }

        @Override
        public void accept(Packet packet) {
            throw new AssertionError("a reader gives batches");
        }

        @Override
        public void acceptAll(PacketBatch packets) {
            seen += packets.size();
            int stretch = (int) (seen / 100_000) - 6;
            if (stretch >= 0 && stretch < allocated.length && allocated[stretch] == 0) {
                allocated[stretch] = allocatedByAllThreads();
            }
            meter.acceptAll(packets);
        }

        @Override
        public KernelChoice decodingKernels() {
            return meter.decodingKernels();
        }
    }

    private static long allocatedByAllThreads() {
        return Arrays.stream(THREADS.getThreadAllocatedBytes(THREADS.getAllThreadIds()))
                .sum();
    }

    private static boolean hasLibpcap() {
        Path sample = Path.of(System.getProperty("weir.root"), "examples/sample.pcap");
        Throwable failure =
                catchThrowable(() -> new CaptureReader().withFilter("udp").read(sample, packet -> {}));
        return !String.valueOf(failure).contains("libpcap could not be loaded");
    }

    @ParameterizedTest
    @CsvSource({"NATIVE, 1, 100000, false", "NATIVE, 1, 2000, true", "JAVA, 2, 2000, true", "NATIVE, 2, 2000, false"})
    void nothingIsAllocatedPerPacketOrPerFlow(
            KernelChoice kernels, int threads, int capacity, boolean options, @TempDir Path folder) throws IOException {
        assumeTrue(Boolean.getBoolean("weir.noSkips") || Kernels.loadNative().isPresent(), Kernels.nativeFailure());
        assumeTrue(Boolean.getBoolean("weir.noSkips") || !options || hasLibpcap(), "needs libpcap");
        Path capture = folder.resolve("steady.pcap");
        try (OutputStream out = Files.newOutputStream(capture)) {
            new SyntheticCapture()
                    .packets(options ? 2_400_000 : 1_200_000)
                    .ipv6Share(0.5)
                    .duration(Duration.ofMinutes(10))
                    .writeTo(out);
        }
        OutputStream nowhere = OutputStream.nullOutputStream();
        FlowSink[] sinks = {
            FlowWriter.csv(nowhere, FlowWriter.Extra.COMMUNITY_ID), FlowWriter.ipfix(nowhere), new Summarizer(10)
        };
        long[] allocated = new long[5];
        FlowMeter.Builder builder = FlowMeter.builder()
                .maxFlows(capacity)
                .kernels(kernels)
                .threads(threads)
                .seed(1);
        if (threads == 1) {
            builder.journal(changes -> changes);
        }
        CaptureReader reader = options
                ? new CaptureReader()
                        .withFilter("not port 1")
                        .withDecapsulation()
                        .withShard(new KeyShard(1, 2))
                : new CaptureReader();
        try (FlowMeter meter = builder.build(new FanOut(List.of(sinks)))) {
            reader.read(capture, new Watcher(meter, allocated));
        }
        assertThat(allocated).doesNotContain(0);
        // A table that grows once spoils one stretch. An object a packet, a flow or even a batch spoils them all.
        long quietest = Long.MAX_VALUE;
        for (int i = 1; i < allocated.length; i++) {
            quietest = Math.min(quietest, allocated[i] - allocated[i - 1]);
        }
        assertThat(quietest)
                .as("bytes in 100,000 packets, with the measuring itself")
                .isLessThan(2000);
    }
}
