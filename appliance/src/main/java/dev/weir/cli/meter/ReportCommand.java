package dev.weir.cli.meter;

import dev.weir.capture.KeyShard;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.InputRun;
import dev.weir.cli.io.Output;
import dev.weir.cli.io.Termination;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.internal.Platform;
import dev.weir.internal.report.Frames;
import dev.weir.internal.report.Report;
import dev.weir.internal.report.SavedReport;
import dev.weir.internal.report.Timeline;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Runs {@code weir report}. */
@Command(
        description = "Summarise some captures: totals, flow sizes, and the top flows, hosts and ports.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir report examples/sample.pcap",
            "  weir report /var/captures --memory 64M --filter 'not port 22' -o report.html",
            "  weir report netflow.pcap --from-exports",
            "  weir report day.pcap --shard 1/4 --save 1.summary"
        })
public final class ReportCommand implements Callable<Integer> {
    @Mixin
    ReportOptions options = new ReportOptions();

    @Mixin
    MeteringOptions metering = new MeteringOptions();

    private final Console console;

    public ReportCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        metering.check();
        Summarizer summarizer = new Summarizer(options.entries());
        InputRun run;
        try (Termination termination = Termination.watchIf(metering.isLive());
                Output out = options.output.open(console, metering.protectedFiles());
                Output saved = options.openSaved(console, metering.protectedFiles())) {
            MinWiseSketch keys = saved == null ? null : SavedReport.newSketch();
            Timeline timeline = new Timeline();
            run = metering.run(summarizer, timeline, keys, List.of(), () -> {}, termination::isRequested, console);
            MergeableSummary summary = run.summary(summarizer);
            Frames frames = Frames.of(run.capture());
            if (saved != null && keys != null) {
                Map<Long, KeyShard> runs = Map.of(Platform.randomSeed(), metering.sharding.shard);
                new SavedReport(runs, frames, timeline, SharedKeys.of(keys), summary, run.lostExports()).writeTo(saved);
                saved.commit();
            }
            options.write(new Report(metering.title(), frames, timeline, summary.summary(options.top), run), out);
        }
        if (!options.isReadAtOnce()) {
            run.whyEstimates().ifPresent(why -> console.note("the flow figures are estimates: " + why));
        }
        return metering.warn(run, console);
    }
}
