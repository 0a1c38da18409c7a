package dev.weir.internal.receive;

import dev.weir.collect.FlowCollector;
import dev.weir.internal.WholeFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Keeps a collector's templates on disk for the next start. For the collector's thread, which it never holds up. */
final class TemplateFile {
    /** Well above what a collector's memory can hold. */
    private static final int MOST_BYTES = 128 << 20;

    private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(10);

    /** A template's age is saved with it, and grows stale even when nothing changes. */
    private static final long REFRESH_NANOS = TimeUnit.MINUTES.toNanos(5);

    private final Path file;
    private final Consumer<String> log;
    private CompletableFuture<Void> writing = CompletableFuture.completedFuture(null);
    private long savedChanges;
    private long savedAt = System.nanoTime() - INTERVAL_NANOS;
    private volatile boolean failed;

    TemplateFile(Path file, Consumer<String> log) {
        this.file = file;
        this.log = log;
    }

    void load(FlowCollector.Builder builder) {
        try (InputStream in = Files.newInputStream(file)) {
            builder.savedTemplates(in.readNBytes(MOST_BYTES));
        } catch (NoSuchFileException firstStart) {
            // There is nothing to load.
        } catch (IOException e) {
            log.accept("warning: " + file + " cannot be used, so data waits until its templates come again: "
                    + e.getMessage());
        }
    }

    void saveIfDue(FlowCollector collector) {
        long wait = failed ? RETRY_NANOS : collector.templateChanges() != savedChanges ? INTERVAL_NANOS : REFRESH_NANOS;
        if (writing.isDone() && System.nanoTime() - savedAt >= wait) {
            savedChanges = collector.templateChanges();
            savedAt = System.nanoTime();
            byte[] saved = collector.savedTemplates();
            writing =
                    CompletableFuture.runAsync(() -> write(saved), work -> new Thread(work, "weir-templates").start());
        }
    }

    /** The last save, which it waits for. */
    void save(FlowCollector collector) {
        writing.join();
        write(collector.savedTemplates());
    }

    private void write(byte[] saved) {
        try {
            WholeFiles.publish(Files.write(WholeFiles.partial(file), saved), file, true);
            failed = false;
        } catch (IOException e) {
            if (!failed) {
                log.accept("warning: the templates cannot be saved in " + file + ": " + e.getMessage());
            }
            failed = true;
        }
    }
}
