package dev.weir.internal;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import net.openhft.chronicle.core.shutdown.PriorityHook;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;

/** Chronicle Map as Weir uses it. */
public final class Chronicle {
    static {
        System.setProperty("chronicle.analytics.disable", "true");
        System.setProperty("chronicle.analytics.enable", "false");
        System.setProperty("chronicle.announcer.disable", "true");
        registerExitHook();
    }

    private Chronicle() {}

    /**
     * Chronicle registers one hook, when the first class that wants it is initialised. After SIGTERM that fails and
     * leaves the class unusable, although a service has yet to store its flows. So the one attempt is made here.
     */
    private static void registerExitHook() {
        try {
            PriorityHook.add(0, () -> {});
        } catch (IllegalStateException shuttingDown) {
            // No map relies on the hook.
        }
    }

    /** A map that reports no usage and prints no banner, and that its owner alone closes. */
    public static ChronicleMapBuilder<byte[], byte[]> map(String name) {
        JavaModules.requireCompiler();
        return ChronicleMap.of(byte[].class, byte[].class)
                .name(name)
                .putReturnsNull(true)
                .removeReturnsNull(true)
                .skipCloseOnExitHook(true);
    }

    /** Makes a map in a new file. */
    public static ChronicleMap<byte[], byte[]> create(ChronicleMapBuilder<byte[], byte[]> builder, Path file)
            throws IOException {
        try {
            return builder.createPersistedTo(file.toFile());
        } catch (RuntimeException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
        }
    }

    /**
     * Opens a map that exists, with the settings that it was made with.
     *
     * @param recover whether its writer died: its locks are then freed, and its torn entries dropped
     */
    public static ChronicleMap<byte[], byte[]> open(Path file, boolean recover) throws IOException {
        // Chronicle would make a file that is missing.
        File existing = file.toRealPath().toFile();
        // Outside the try, so that a Java that lacks a module is not taken for a damaged file.
        ChronicleMapBuilder<byte[], byte[]> builder = map("");
        try {
            return recover
                    ? builder.recoverPersistedTo(existing, false, corruption -> {})
                    : builder.createPersistedTo(existing);
        } catch (RuntimeException e) {
            throw new IOException(file + (recover ? ": cannot be recovered: " : ": ") + e.getMessage(), e);
        }
    }
}
