package dev.weir.cli.io;

import dev.weir.capture.CaptureStatistics;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.internal.report.Report;

/** One pass over a command's input, which gave flows by metering packets or by collecting records. */
public interface InputRun extends Report.Origin {
    CaptureStatistics capture();

    /** The summary of a summarizer that was given the flows. */
    MergeableSummary summary(Summarizer flows);

    /** Warns of input that is in no flow, and returns the exit status. */
    int warn(Console console);
}
