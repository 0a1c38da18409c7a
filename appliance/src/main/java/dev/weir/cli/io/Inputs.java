package dev.weir.cli.io;

import dev.weir.FormatException;
import dev.weir.internal.FileKinds;
import dev.weir.internal.text.TextFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Inputs that may be files or pipes. */
public final class Inputs {
    /** Reads a stream. */
    public interface Reading<T> {
        T from(InputStream in) throws IOException;
    }

    private Inputs() {}

    public static boolean isStandardInput(Path file) {
        return file.toString().equals("-");
    }

    public static String name(Path file) {
        return isStandardInput(file) ? "standard input" : file.toString();
    }

    /** Whether a path is a pipe, a terminal or the like, which can be read only once and from its start. */
    public static boolean isStream(Path file) throws IOException {
        return isStandardInput(file) || (Files.exists(file) && FileKinds.isStream(file));
    }

    public static void requireOneStandardInput(Path first, Path second) {
        if (isStandardInput(first) && isStandardInput(second)) {
            throw new IllegalArgumentException("only one of the two inputs can be standard input");
        }
    }

    /** Reads one of Weir's binary forms, and names the file in any complaint. */
    public static <T> T read(Path file, Reading<T> reading) throws IOException {
        try (InputStream in = TextFiles.open(file)) {
            return reading.from(in);
        } catch (FormatException e) {
            throw named(file, e);
        }
    }

    public static IOException named(Path file, FormatException e) {
        return new IOException(name(file) + " " + e.getMessage(), e);
    }
}
