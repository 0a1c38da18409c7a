package dev.weir.internal.ingest;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.ExportMessage;
import java.io.IOException;
import java.util.function.Consumer;

/** IPFIX files, and if {@code inPackets} also captures of flow exports. */
public record ExportInput(CaptureReader reader, Captures captures, boolean inPackets) {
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
