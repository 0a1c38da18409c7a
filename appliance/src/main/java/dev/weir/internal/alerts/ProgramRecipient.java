package dev.weir.internal.alerts;

import dev.weir.internal.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a program, with no shell and no arguments, and with the JSON on its standard input. */
public final class ProgramRecipient implements Recipient {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final int KEPT_OUTPUT = 256;
    private static final int CHUNK = 1 << 16;

    private final Path file;
    private final Duration timeout;

    ProgramRecipient(Path file, Duration timeout) {
        this.file = file;
        this.timeout = timeout;
    }

    public static ProgramRecipient at(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw new IOException(file + ": no such program; give its path, with no arguments");
        }
        if (!Files.isExecutable(file)) {
            throw new IOException(file + ": the program is not executable");
        }
        return new ProgramRecipient(file.toAbsolutePath(), TIMEOUT);
    }

    /** A program that has run may have acted, so only a failure to start it is tried again. */
    @Override
    public void tell(byte[] json) throws Failure, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(file.toString()).redirectErrorStream(true);
        builder.environment().keySet().removeAll(List.of("WEIR_TOKEN", "WEIR_ALERT_WEBHOOK"));
        Process process;
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new Failure(Text.printable(String.valueOf(e.getMessage())), true);
        }
        try {
            // An alert is far smaller than a pipe's buffer, so this cannot block.
            try (OutputStream in = process.getOutputStream()) {
                in.write(json);
            } catch (IOException notRead) {
                // The exit status says whether that is a failure.
            }
            await(process);
        } finally {
            if (process.isAlive()) {
                List<ProcessHandle> children = process.descendants().toList();
                process.destroyForcibly();
                children.forEach(ProcessHandle::destroyForcibly);
            }
        }
    }

    private void await(Process process) throws Failure, InterruptedException {
        ByteArrayOutputStream kept = new ByteArrayOutputStream();
        long start = System.nanoTime();
        boolean hasEnded = false;
        boolean wrote = false;
        while (!hasEnded) {
            if (System.nanoTime() - start > timeout.toNanos()) {
                throw new Failure(
                        file + " was killed after " + Text.duration((double) timeout.toMillis() / 1e3), false);
            }
            hasEnded = process.waitFor(wrote ? 1 : 20, TimeUnit.MILLISECONDS);
            wrote = readSome(process.getInputStream(), kept);
        }
        if (process.exitValue() != 0) {
            String said = kept.toString(StandardCharsets.UTF_8).strip().replaceAll("\\s+", " ");
            throw new Failure(
                    file + " exited with status " + process.exitValue()
                            + (said.isEmpty() ? "" : ": " + Text.printable(said)),
                    false);
        }
    }

    /** Only what is there, as a child that it has left behind may hold the pipe open. */
    private static boolean readSome(InputStream output, ByteArrayOutputStream kept) {
        try {
            byte[] some = output.readNBytes(Math.min(output.available(), CHUNK));
            kept.write(some, 0, Math.min(some.length, KEPT_OUTPUT - kept.size()));
            return some.length > 0;
        } catch (IOException closed) {
            return false;
        }
    }
}
