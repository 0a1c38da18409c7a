package dev.weir.cli;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.internal.kernels.Kernels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What a test needs from outside. Without it the test is skipped with a reason or, under weir.noSkips, fails. */
final class Needs {
    /** Whether to take the rounds that are too slow for every change. */
    static final boolean LONG = Boolean.getBoolean("weir.long");

    static final Path ROOT = Path.of(System.getProperty("weir.root"));

    private Needs() {}

    static void that(boolean present, String what) {
        if (Boolean.getBoolean("weir.noSkips")) {
            assertTrue(present, "needs " + what);
        }
        if (!present) {
            System.err.println("SKIPPED: needs " + what);
        }
        assumeTrue(present, "needs " + what);
    }

    static Path publicCaptures() {
        Path folder = ROOT.resolveSibling("shared/captures");
        that(Files.isDirectory(folder), "the public captures in ../shared/captures");
        return folder;
    }

    static Path publicExports() {
        Path folder = ROOT.resolveSibling("shared/exports");
        that(Files.isDirectory(folder), "the public exports in ../shared/exports");
        return folder;
    }

    static String program(String name) {
        Path found = Stream.of((System.getenv("PATH") + ":/usr/sbin").split(":"))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst()
                .orElse(null);
        that(found != null, name + " on the PATH");
        return found.toString();
    }

    static void nativeKernels() {
        that(Kernels.loadNative().isPresent(), "the native kernels");
    }
}
