package dev.weir.cli.meter;

import dev.weir.FormatException;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Output;
import dev.weir.estimate.Summarizer;
import dev.weir.internal.report.Merged;
import dev.weir.internal.report.Report;
import dev.weir.internal.report.SavedReport;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Runs {@code weir merge}. */
@Command(
        description = "Add up summaries from 'weir report --save', in any order, into one report. Traffic that"
                + " two of them saw is counted twice, so it also tells how much they overlap.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {"%nExamples:", "  weir merge *.summary -o fleet.html", "  weir merge monday/* --save monday.summary"})
public final class MergeCommand implements Callable<Integer> {
    /** So many are unpacked at a time. */
    private static final int BATCH = 32;

    @Parameters(paramLabel = "FILE", arity = "1..*", description = "A summary, or - for standard input.")
    List<Path> files = new ArrayList<>();

    @Mixin
    ReportOptions options = new ReportOptions();

    private final Console console;

    public MergeCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        int entries = options.entries();
        Merged merged;
        try (Output out = options.output.open(console, files);
                Output saved = options.openSaved(console, List.of())) {
            SavedReport all = mergeAll();
            merged = new Merged(all);
            if (saved != null) {
                SavedReport.merge(List.of(all), entries).writeTo(saved);
                saved.commit();
            }
            String title = files.size() == 1 ? files.get(0).toString() : Text.count(files.size()) + " summaries";
            options.write(
                    new Report(
                            title, all.frames(), all.timeline(), all.summary().summary(options.top), merged),
                    out);
        }
        if (!options.isReadAtOnce()) {
            merged.remarks().forEach(console::warn);
        }
        List<String> damage = merged.all().frames().damage();
        damage.forEach(line -> console.warn(line + "; the result covers all that came before"));
        return damage.isEmpty() ? ExitStatus.DONE : ExitStatus.DAMAGED_INPUT;
    }

    private SavedReport mergeAll() throws IOException {
        List<Map.Entry<Path, byte[]>> packed = new ArrayList<>();
        for (Path file : files) {
            packed.add(Map.entry(file, Inputs.read(file, SavedReport::readPacked)));
        }
        // An order of their own, so that not even rounding depends on the one given.
        packed.sort(Map.Entry.comparingByValue(Arrays::compare));
        Map<Long, Path> seen = new HashMap<>();
        List<SavedReport> parts = new ArrayList<>();
        for (Map.Entry<Path, byte[]> file : packed) {
            SavedReport part;
            try {
                part = SavedReport.unpack(file.getValue());
            } catch (FormatException e) {
                throw Inputs.named(file.getKey(), e);
            }
            for (long run : part.runs().keySet()) {
                Path other = seen.put(run, file.getKey());
                if (other != null) {
                    throw new IOException(
                            other + " and " + file.getKey() + " hold the same summary, which would be counted twice");
                }
            }
            parts.add(part);
            if (parts.size() == BATCH) {
                parts = new ArrayList<>(List.of(SavedReport.merge(parts, Summarizer.MAX_TOP)));
            }
        }
        return SavedReport.merge(parts, Summarizer.MAX_TOP);
    }
}
