package dev.weir.cli.io;

import dev.weir.flow.TableFullException;
import dev.weir.internal.log.Log;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Turns an exception into one line and an exit status. */
public final class Failures {
    private Failures() {}

    /** Takes what no thread caught, for which the JVM would print a stack trace and exit with 1, or hang. */
    public static final class LastResort implements Thread.UncaughtExceptionHandler {
        private final Console console;
        private final Thread main;

        public LastResort(Console console, Thread main) {
            this.console = console;
            this.main = main;
        }

        @Override
        @SuppressWarnings("Finally") // With no memory left even the message may fail, and the status must not.
        public void uncaughtException(Thread thread, Throwable thrown) {
            try {
                report(thrown, console);
            } finally {
                if (thread.equals(main) || thrown instanceof VirtualMachineError) {
                    exit();
                }
            }
        }

        private static void exit() {
            try {
                System.exit(ExitStatus.FAILURE);
            } finally {
                Runtime.getRuntime().halt(ExitStatus.FAILURE);
            }
        }
    }

    public static int report(Throwable thrown, Console console) {
        if (unwrapped(thrown) instanceof Output.ReaderLeft) {
            return ExitStatus.DONE; // As in "weir flows | head".
        }
        if (thrown instanceof IllegalStateException && "Shutdown in progress".equals(thrown.getMessage())) {
            return ExitStatus.FAILURE; // A signal is ending the process, and sets the status.
        }
        Log.trace(thrown);
        return console.fail(describe(thrown));
    }

    private static Throwable unwrapped(Throwable thrown) {
        return thrown instanceof UncheckedIOException && thrown.getCause() != null ? thrown.getCause() : thrown;
    }

    public static String describe(Throwable thrown) {
        Throwable e = unwrapped(thrown);
        if (e instanceof TableFullException) {
            return e.getMessage() + ", and --exact forbids estimates; raise --memory or --max-flows"
                    + " ('weir plan CAPTURE' tells how far)";
        }
        if (e instanceof FileSystemException file) {
            return file.getFile() + ": " + cause(file);
        }
        if (e instanceof OutOfMemoryError) {
            boolean heap = String.valueOf(e.getMessage()).contains("heap");
            return "out of memory: " + e.getMessage() + (heap ? "; WEIR_JAVA_OPTIONS=-Xmx8g, say, gives more" : "");
        }
        boolean expected =
                e instanceof IOException || e instanceof IllegalArgumentException || e instanceof IllegalStateException;
        String message = e.getMessage();
        return expected && message != null ? message : Log.internalError(e);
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
