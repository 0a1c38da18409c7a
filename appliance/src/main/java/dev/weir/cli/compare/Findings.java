package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.internal.loss.Difference;
import dev.weir.internal.loss.Loss;
import dev.weir.internal.loss.Side;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Tells the user the outcome of a comparison, with every reason for which a difference need not be loss.
 *
 * @param delay the longest that a packet takes from one side to the other, with the error of their clocks
 */
record Findings(Output out, boolean asJson, Duration delay, Console console) {
    Comparison ofKeys() {
        return new Comparison(out, asJson, console);
    }

    /** Returns the exit status. */
    int ofCaptures(Loss loss) throws IOException {
        List<String> warnings = new ArrayList<>(loss.doubts());
        if (!loss.differences().isEmpty()) {
            warnings.addAll(loss.near().timesUnlike(loss.far(), delay));
        }
        return print(loss, warnings, false);
    }

    /** Returns the exit status, which is 3 unless both probes counted every packet of the same time. */
    int ofProbes(Loss loss) throws IOException {
        List<String> warnings = new ArrayList<>(loss.doubts());
        warnings.addAll(loss.near().timesUnlike(loss.far(), delay));
        int least = warnings.isEmpty() ? ExitStatus.DONE : ExitStatus.DAMAGED_INPUT;
        long atEdge = loss.differences().stream().filter(Difference::atEdge).count();
        if (atEdge > 0) {
            warnings.add(LossReport.counted(atEdge, "flow") + " with a difference had packets within "
                    + Text.duration((double) delay.toNanos() / 1e9) + " of an edge of the range; those on their way"
                    + " at that moment count as differences");
        }
        return Math.max(least, print(loss, warnings, true));
    }

    private int print(Loss loss, List<String> warnings, boolean ofProbes) throws IOException {
        for (Side side : List.of(loss.near(), loss.far())) {
            if (side.packets() == 0) {
                warnings.add(side.name() + " has no packets to compare");
            }
        }
        long flows = loss.near().flows() + loss.far().flows();
        if (loss.near().flows() > 0
                && loss.far().flows() > 0
                && loss.differences().size() == flows) {
            warnings.add("no flow is on both sides, as when NAT or a tunnel lies between them");
        }
        warnings.forEach(console::warn);
        LossReport report = new LossReport(loss, warnings, ofProbes);
        try {
            if (asJson) {
                report.writeJson(out);
            } else {
                report.writeText(out, console);
            }
        } catch (Output.ReaderLeft e) {
            // As in "weir compare | head": the status still tells whether the counts differ.
        }
        return loss.differences().isEmpty() ? ExitStatus.DONE : ExitStatus.NO;
    }
}
