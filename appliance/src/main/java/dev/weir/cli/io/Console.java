package dev.weir.cli.io;

import dev.weir.internal.text.Text;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;

/** A command's standard streams. Results go to {@code out}; everything else goes to {@code err}, a line each. */
public record Console(OutputStream out, PrintStream err, boolean outIsTerminal, boolean errIsTerminal) {
    private static final String CLEAR_LINE = "\r\033[K";

    public void note(String message) {
        err.println((errIsTerminal ? CLEAR_LINE : "") + "weir: " + Text.printable(message));
    }

    public void warn(String message) {
        note("warning: " + message);
    }

    public int fail(String message) {
        note(message);
        return ExitStatus.FAILURE;
    }

    /** Replaces the last progress line. An empty one clears it. */
    public void progress(String message) {
        if (errIsTerminal) {
            err.print(CLEAR_LINE + message);
        }
    }

    public PrintWriter outWriter() {
        return new PrintWriter(out, true, StandardCharsets.UTF_8);
    }

    public PrintWriter errWriter() {
        return new PrintWriter(err, true, StandardCharsets.UTF_8);
    }
}
