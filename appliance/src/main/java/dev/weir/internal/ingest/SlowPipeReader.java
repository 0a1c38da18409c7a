package dev.weir.internal.ingest;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.PacketSink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads captures, and while a pipe gives few packets, lets those who gather batches pass on what they have. */
public final class SlowPipeReader implements AutoCloseable {
    private static final long PAUSE_MILLIS = 500;

    /** With more packets than this in a pause, batches fill by themselves. */
    private static final int FEW = 20_000;

    private final Runnable flush;
    private long packets;
    private boolean unflushed;
    private boolean ended;
    private @Nullable RuntimeException failure;

    private SlowPipeReader(Runnable flush) {
        this.flush = flush;
    }

    public static boolean hasPipe(List<Path> captures) {
        return captures.stream()
                .anyMatch(path -> path.toString().equals("-")
                        || (Files.exists(path) && !Files.isRegularFile(path) && !Files.isDirectory(path)));
    }

    /** {@code flush} runs on another thread, but never at the same time as the sink, nor after this has returned. */
    public static CaptureStatistics read(CaptureReader reader, Captures captures, PacketSink sink, Runnable flush)
            throws IOException {
        if (!hasPipe(captures.named())) {
            return reader.read(captures, sink);
        }
        try (SlowPipeReader trickle = start(flush)) {
            return reader.read(
                    captures, BatchSink.before(sink, batch -> trickle.take(batch.size(), () -> sink.acceptAll(batch))));
        }
    }

    static SlowPipeReader start(Runnable flush) {
        SlowPipeReader trickle = new SlowPipeReader(flush);
        Thread thread = new Thread(trickle::watch, "weir-trickle");
        thread.setDaemon(true);
        thread.start();
        return trickle;
    }

    /** Runs a step that passes on so many packets. */
    synchronized void take(int count, Runnable step) {
        throwFailure();
        step.run();
        packets += count;
        unflushed = true;
    }

    private synchronized void watch() {
        try {
            while (!ended) {
                if (unflushed && packets < FEW) {
                    unflushed = false;
                    flush.run();
                }
                packets = 0;
                wait(PAUSE_MILLIS);
            }
        } catch (RuntimeException e) {
            failure = e;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public synchronized void close() {
        ended = true;
        notifyAll();
        throwFailure();
    }

    private void throwFailure() {
        if (failure != null) {
            throw failure;
        }
    }
}
