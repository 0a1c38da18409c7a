package dev.weir.perf.jmh;

import dev.weir.KernelChoice;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.SyntheticCapture;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.MeterStatistics;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** A pass over a cached trace, to ended flows, with a fresh table each time. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 4, time = 1)
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
public class MeterBenchmark {
    /** The trace of the side-by-side run, in either IP version. */
    @State(Scope.Benchmark)
    public static class Trace {
        @Param({"4", "6"})
        public int ip;

        @Param("20000000")
        public int packets;

        Path file;

        @Setup
        public void write() throws IOException {
            file = Files.createTempFile("weir-perf", ".pcap");
            SyntheticCapture capture =
                    new SyntheticCapture().packets(packets).openFlows(100_000).frameLength(60);
            try (OutputStream out = Files.newOutputStream(file)) {
                capture.duration(Duration.ofMillis(packets / 1000))
                        .ipv6Share(ip == 6 ? 1 : 0)
                        .writeTo(out);
            }
        }

        @TearDown
        public void delete() throws IOException {
            Files.delete(file);
        }
    }

    /** How to meter. */
    @State(Scope.Benchmark)
    public static class Settings {
        @Param({"1", "0.001"})
        public double probability;

        @Param({"NATIVE", "JAVA"})
        public KernelChoice kernels = KernelChoice.AUTO;

        @Param({"1", "2"})
        public int threads;
    }

    @Benchmark
    public MeterStatistics meter(Trace trace, Settings settings, Blackhole sink) throws IOException {
        FlowMeter.Builder builder = FlowMeter.builder()
                .sample(settings.probability)
                .kernels(settings.kernels)
                .threads(settings.threads);
        try (FlowMeter meter = builder.build(sink::consume)) {
            new CaptureReader().read(trace.file, meter);
            return meter.finish();
        }
    }

    /** Reading and decoding as a sink other than a meter gets it: a packet at a time, without the kernels. */
    @Benchmark
    public long decodeOnly(Trace trace, Blackhole sink) throws IOException {
        return new CaptureReader().read(trace.file, sink::consume).packets();
    }

    /** The floor, with none of Weir in it: steps through the records and reads each key, checking nothing. */
    @Benchmark
    public long walk(Trace trace) throws IOException {
        ByteBuffer window = ByteBuffer.allocateDirect(256 << 10);
        int addresses = 30 + (trace.ip == 6 ? 8 : 12);
        int ports = 30 + (trace.ip == 6 ? 40 : 20);
        long sum = 0;
        int packets = 0;
        try (FileChannel file = FileChannel.open(trace.file).position(24)) {
            while (file.read(window) > 0) {
                int end = window.position();
                int at = 0;
                for (; at + 16 <= end && at + 16 + window.getInt(at + 8) <= end; at += 16 + window.getInt(at + 8)) {
                    for (int word = addresses; word < ports; word += Long.BYTES) {
                        sum += window.getLong(at + word);
                    }
                    packets++;
                    sum += window.getInt(at + ports) + window.get(at + addresses - 3);
                }
                window.limit(end).position(at).compact();
            }
        }
        if (packets != trace.packets) {
            throw new IOException("the walk saw " + packets + " of " + trace.packets + " packets");
        }
        return sum;
    }
}
