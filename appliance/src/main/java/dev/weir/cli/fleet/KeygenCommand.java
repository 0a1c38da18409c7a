package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.internal.peer.fleet.KeyMaker;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs {@code weir keygen}. */
@Command(
        description =
                "Make the key that a fleet's nodes and fetches share. Whoever has it can read all that they serve.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {"%nExample:", "  weir keygen -o fleet.key && scp -p fleet.key probe1:"})
public final class KeygenCommand implements Callable<Integer> {
    @Option(
            names = {"-o", "--output"},
            paramLabel = "KEY",
            required = true,
            description = "A new file, which only you may read; or - for standard output.")
    Path file = Path.of("-");

    private final Console console;

    public KeygenCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        byte[] key = KeyMaker.make().getBytes(StandardCharsets.US_ASCII);
        if (Output.isStandardOutput(file)) {
            console.out().write(key);
            return ExitStatus.DONE;
        }
        try {
            Files.createFile(file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        } catch (FileAlreadyExistsException e) {
            return console.fail(file + ": exists, and a key that is in use could not be got back; delete it first");
        }
        try {
            Files.write(file, key, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
        } catch (IOException e) {
            Files.delete(file);
            throw e;
        }
        return ExitStatus.DONE;
    }
}
