package dev.weir.cli.io;

import dev.weir.capture.CaptureStatistics;
import dev.weir.internal.ingest.CaptureDoubts;
import dev.weir.internal.report.InputWarnings;
import dev.weir.internal.text.Text;

/** What a user should know of the input that was left out. */
public record CaptureWarnings(CaptureStatistics capture) {
    /** Returns the exit status. */
    public int warn(Console console) {
        InputWarnings.of(capture).forEach(console::warn);
        if (capture.dropped() > capture.recordedDrops()) {
            console.warn("the kernel dropped " + Text.count(capture.dropped()) + " frames; raise --capture-buffer");
        }
        if (capture.interfaceDropped() > 0) {
            console.warn("the interface dropped " + Text.count(capture.interfaceDropped())
                    + " frames on receipt; 'ip -s -s link' and 'ethtool -S' say why");
        }
        if (capture.duplicates() > 0) {
            console.note("removed " + Text.count(capture.duplicates()) + " copies of packets that were seen more than"
                    + " once; --no-dedup keeps them");
        }
        CaptureDoubts.of(capture).forEach(console::warn);
        return warnOfDamage(console);
    }

    /** Returns the exit status. */
    public int warnOfDamage(Console console) {
        capture.damage().forEach(damage -> console.warn(damage + "; the result covers all that came before"));
        return capture.damage().isEmpty() ? ExitStatus.DONE : ExitStatus.DAMAGED_INPUT;
    }
}
