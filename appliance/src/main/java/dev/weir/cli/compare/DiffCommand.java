package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.OutputOption;
import dev.weir.internal.report.DiffReport;
import dev.weir.internal.text.Text;
import dev.weir.replica.Diagnosis;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Patch;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir diff}. */
@Command(
        description = "List the pages in which a file differs from the copy that was signed, and write the patch that"
                + " its signer needs.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir diff archive.img archive.sig --patch archive.patch",
            "  weir sign f | ssh host weir diff f - --patch - | weir repair f -",
            "%nExit status: 0 equal; 1 different; 2 trouble, or too many differences for a syndrome."
        })
public final class DiffCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "FILE", description = "A file, a block device, or - for standard input.")
    Path file = Path.of("-");

    @Parameters(index = "1", paramLabel = "SIG", description = "From 'weir sign', or - for standard input.")
    Path signatureFile = Path.of("-");

    @Option(
            names = "--patch",
            paramLabel = "PATCH",
            description = "Write the pages that make the signer's copy equal to FILE. With -, the patch goes to"
                    + " standard output in place of the list.")
    @Nullable
    Path patch;

    @Mixin
    FormatOption format = new FormatOption();

    @Mixin
    OutputOption output = new OutputOption();

    private final Console console;

    public DiffCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        Inputs.requireOneStandardInput(file, signatureFile);
        boolean patchIsPiped = patch != null && Output.isStandardOutput(patch);
        if (patchIsPiped && console.outIsTerminal()) {
            throw new IllegalArgumentException("a patch is binary and would garble the terminal; give --patch FILE");
        }
        FileSignature signature = Inputs.read(signatureFile, FileSignature::read);
        List<Path> inputs = List.of(file, signatureFile);
        try (Output list = output.open(console, inputs);
                Output patchOut = Output.open(patch, console, inputs)) {
            Path source = patch != null && Inputs.isStream(file) ? copyOf(file) : file;
            Diagnosis diagnosis =
                    Inputs.isStream(source) ? Inputs.read(source, signature::diagnose) : signature.diagnose(source);
            DiffReport report = new DiffReport(signature, diagnosis);
            if (diagnosis.outcome() == Diagnosis.Outcome.UNKNOWN) {
                return console.fail(Inputs.name(file) + ": " + report.overload().orElseThrow());
            }
            report.overload().ifPresent(console::warn);
            try {
                if (patch != null) {
                    Patch.write(diagnosis, source, patchOut);
                    patchOut.commit();
                }
                if (!Inputs.isStream(file) && Files.isRegularFile(file) && Files.size(file) > diagnosis.length()) {
                    console.note(file + " is still growing; the result is for its first "
                            + Text.count(diagnosis.length()) + " bytes");
                }
                if (patchIsPiped && Output.isStandardOutput(output.file)) {
                    console.note(report.summary());
                } else {
                    report.write(list, format.isJson(output));
                    list.commit();
                }
            } catch (Output.ReaderLeft e) {
                // As in "weir diff | head": the status still tells whether the copies differ.
            }
            return diagnosis.isEqual() ? ExitStatus.DONE : ExitStatus.NO;
        }
    }

    /** A patch takes a second reading. */
    private static Path copyOf(Path stream) throws IOException {
        Path copy = Files.createTempFile("weir-", ".part");
        copy.toFile().deleteOnExit();
        try (OutputStream out = Files.newOutputStream(copy)) {
            Inputs.read(stream, in -> in.transferTo(out));
        }
        return copy;
    }
}
