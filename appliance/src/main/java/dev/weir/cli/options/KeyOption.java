package dev.weir.cli.options;

import dev.weir.cli.io.Console;
import dev.weir.internal.peer.fleet.FleetKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --key} option. */
public final class KeyOption {
    @Option(
            names = "--key",
            paramLabel = "KEY",
            required = true,
            description = "The fleet's key file, from 'weir keygen'.")
    public Path file = Path.of("-");

    private @Nullable FleetKey key;

    /** For a command that declares the option itself, as it needs it only at times. */
    public static KeyOption of(Path file) {
        KeyOption option = new KeyOption();
        option.file = file;
        return option;
    }

    public FleetKey read(Console console) throws IOException {
        key = FleetKey.read(file);
        if (Files.isRegularFile(file)
                && Files.getPosixFilePermissions(file).contains(PosixFilePermission.OTHERS_READ)) {
            console.warn(file + ": anyone on this machine can read the key; run chmod 600 on it");
        }
        return key;
    }

    /** Too slow for every start of a short command, so those check once they have been turned away. */
    public void requireSound() throws IOException {
        if (key != null && !key.isSound()) {
            throw new IOException(file + ": the key is damaged; copy it again");
        }
    }
}
