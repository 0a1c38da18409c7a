package dev.weir.cli.compare;

import dev.weir.FormatException;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.options.FormatOption;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import dev.weir.replica.Patch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Runs {@code weir repair}. */
@Command(
        description = "Apply a patch from 'weir diff' to the file that was signed, in place. Nothing changes unless"
                + " the outcome will have the other copy's SHA-256. After a kill, run it again with the same patch.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir repair archive.img archive.patch",
            "  weir sign f | ssh host weir diff f - --patch - | weir repair f -"
        })
public final class RepairCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "FILE", description = "The file or block device that was signed.")
    Path file = Path.of("-");

    @Parameters(index = "1", paramLabel = "PATCH", description = "From 'weir diff --patch', or - for standard input.")
    Path patch = Path.of("-");

    @Mixin
    FormatOption format = new FormatOption();

    private final Console console;

    public RepairCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        if (Inputs.isStandardInput(file)) {
            throw new IllegalArgumentException("FILE is changed in place, so only PATCH can be standard input");
        }
        Patch.Repair repair;
        try {
            repair = Inputs.isStream(patch)
                    ? Inputs.read(patch, in -> Patch.repair(file, in))
                    : Patch.repair(file, patch);
        } catch (FormatException e) {
            throw Inputs.named(patch, e);
        } catch (Patch.MismatchException e) {
            return console.fail(file + " is unchanged: " + e.getMessage());
        }
        if (format.isJson()) {
            Json.writeObject(console.out(), json -> {
                json.writeNumberField("pages_written", repair.pagesWritten());
                json.writeNumberField("length_before", repair.lengthBefore());
                json.writeNumberField("length", repair.length());
            });
        } else {
            console.outWriter().println(Text.printable(file + describe(repair)));
        }
        return ExitStatus.DONE;
    }

    private static String describe(Patch.Repair repair) {
        if (repair.pagesWritten() == 0 && repair.length() == repair.lengthBefore()) {
            return " already equals the other copy";
        }
        String resized = repair.length() == repair.lengthBefore()
                ? ""
                : ", and the length is " + Text.count(repair.length()) + " bytes";
        return " now equals the other copy: " + Text.count(repair.pagesWritten())
                + (repair.pagesWritten() == 1 ? " page" : " pages") + " written" + resized;
    }
}
