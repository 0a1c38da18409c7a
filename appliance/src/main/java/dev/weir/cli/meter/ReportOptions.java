package dev.weir.cli.meter;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.OutputOption;
import dev.weir.estimate.Summarizer;
import dev.weir.internal.Arguments;
import dev.weir.internal.report.HtmlReport;
import dev.weir.internal.report.JsonReport;
import dev.weir.internal.report.Report;
import dev.weir.internal.report.SavedReport;
import dev.weir.internal.report.TextReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code report} and {@code merge} share: the forms of their output. */
final class ReportOptions {
    enum Format {
        TEXT,
        JSON,
        HTML
    }

    @Option(
            names = "--format",
            paramLabel = "text|json|html",
            description = "Default: by the extension of FILE, else text.")
    @Nullable
    Format format;

    @Mixin
    OutputOption output = new OutputOption();

    @Option(names = "--top", paramLabel = "N", description = "Entries in each top list, at most 10000. Default: 10.")
    int top = 10;

    @Option(names = "--save", paramLabel = "FILE", description = "Also write a small summary, for 'weir merge'.")
    @Nullable
    Path save;

    /** Of each list, to work with. */
    int entries() {
        Arguments.range("--top", top, 0, Summarizer.MAX_TOP);
        return save == null ? top : Math.max(top, SavedReport.ENTRIES);
    }

    /** Opened before the work, so that a bad path is found at once. Null without {@code --save}. */
    @Nullable
    Output openSaved(Console console, List<Path> inputs) throws IOException {
        if (save == null) {
            return null;
        }
        if (Output.isStandardOutput(save)
                ? Output.isStandardOutput(output.file) || console.outIsTerminal()
                : save.equals(output.file)) {
            throw new IllegalArgumentException("--save needs a place of its own, apart from the report");
        }
        return Output.open(save, console, inputs);
    }

    void write(Report report, Output out) throws IOException {
        switch (output.format(format, Format.values())) {
            case TEXT -> out.print(TextReport.of(report));
            case JSON -> JsonReport.write(report, out);
            case HTML -> out.print(HtmlReport.of(report));
        }
        out.commit();
    }

    /** If not, what the report says in words must be said on standard error too. */
    boolean isReadAtOnce() {
        return output.format(format, Format.values()) == Format.TEXT && Output.isStandardOutput(output.file);
    }
}
