package dev.weir.cli.io;

import dev.weir.flow.TableFullException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Turns an exception into one line and an exit status. */
public final class Failures {
    private Failures() {}

    public static int report(Exception thrown, Console console) {
        Throwable e = thrown instanceof UncheckedIOException && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (e instanceof Output.ReaderLeft) {
            return ExitStatus.DONE; // As in "weir flows | head".
        }
        if (e instanceof TableFullException) {
            return console.fail(e.getMessage() + ", and --exact forbids estimates; raise --memory or --max-flows"
                    + " ('weir plan CAPTURE' tells how far)");
        }
        if (e instanceof FileSystemException file) {
            return console.fail(file.getFile() + ": " + cause(file));
        }
        boolean expected =
                e instanceof IOException || e instanceof IllegalArgumentException || e instanceof IllegalStateException;
        return console.fail(expected && e.getMessage() != null ? e.getMessage() : "internal error: " + e);
    }

    /** The cause without the file's name. */
    public static String cause(IOException e) {
        if (e instanceof NoSuchFileException) {
            return "no such file or folder";
        }
        if (e instanceof AccessDeniedException) {
            return "permission denied";
        }
        String cause = e instanceof FileSystemException file ? file.getReason() : e.getMessage();
        return cause == null ? e.getClass().getSimpleName() : cause;
    }
}
