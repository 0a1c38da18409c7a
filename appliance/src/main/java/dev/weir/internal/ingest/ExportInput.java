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

    /** Whether the input is IPFIX files. If it is a pipe, this waits for its first bytes. */
    public static boolean showsIpfix(Captures captures) {
        try {
            return captures.areIpfix();
        } catch (IOException e) {
            return false; // The reading meets it again, after any fault in the options has been told.
        }
    }

    /** The same, but a pipe that stays silent for a moment is taken to bring packets. */
    public static boolean showsIpfixSoon(Captures captures) throws IOException {
        if (!SlowPipeReader.hasPipe(captures.named())) {
            return showsIpfix(captures);
        }
        long start = System.nanoTime();
        Boolean ipfix = ReplayThread.read(
                () -> showsIpfix(captures),
                () -> {},
                () -> System.nanoTime() - start > PIPE_PATIENCE_MILLIS * 1_000_000);
        return Boolean.TRUE.equals(ipfix);
    }

    /** While a pipe is slow, {@code flush} is run now and then, but never at the same time as the sink. */
    public CaptureStatistics read(Consumer<ExportMessage> sink, Runnable flush) throws IOException {
        if (!SlowPipeReader.hasPipe(captures.named())) {
            return read(sink);
        }
        try (SlowPipeReader trickle = SlowPipeReader.start(flush)) {
            return read(message -> trickle.take(1, () -> sink.accept(message)));
        }
    }

    CaptureStatistics read(Consumer<ExportMessage> sink) throws IOException {
        return inPackets ? reader.readExports(captures, sink) : reader.readIpfix(captures, sink);
    }
}
