package dev.weir.internal.ingest;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.ExportMessage;
import java.io.IOException;
import java.util.function.Consumer;

/** IPFIX files, and if {@code inPackets} also captures of flow exports. */
public record ExportInput(CaptureReader reader, Captures captures, boolean inPackets) {
    private static final long PIPE_PATIENCE_MILLIS = 500;

    /** Whether the input is IPFIX files. A pipe that stays silent for a moment is taken to bring packets. */
    public static boolean showsIpfixSoon(Captures captures) throws IOException {
        if (!Trickle.hasPipe(captures.named())) {
            return captures.areIpfix();
        }
        long start = System.nanoTime();
        Boolean ipfix = ReplayThread.read(
                captures::areIpfix, () -> {}, () -> System.nanoTime() - start > PIPE_PATIENCE_MILLIS * 1_000_000);
        return Boolean.TRUE.equals(ipfix);
    }

    /** While a pipe is slow, {@code flush} is run now and then, but never at the same time as the sink. */
    public CaptureStatistics read(Consumer<ExportMessage> sink, Runnable flush) throws IOException {
        if (!Trickle.hasPipe(captures.named())) {
            return read(sink);
        }
        try (Trickle trickle = Trickle.start(flush)) {
            return read(message -> trickle.take(1, () -> sink.accept(message)));
        }
    }

    CaptureStatistics read(Consumer<ExportMessage> sink) throws IOException {
        return inPackets ? reader.readExports(captures, sink) : reader.readIpfix(captures, sink);
    }
}
