package dev.weir.internal.detect;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.alerts.RateLimit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Joins the findings of one second that follow each other in time. A long flow then gives one long finding, from which
 * its alert learns how long the exporter takes to tell of it again.
 */
final class FindingJoiner {
    private record Subject(Prefix network, @Nullable RateLimit limit, boolean isOver) {}

    private final Findings findings;
    private final Map<Subject, List<Finding>> bySubject = new LinkedHashMap<>();

    FindingJoiner(Findings findings) {
        this.findings = findings;
    }

    void add(Finding finding) {
        bySubject
                .computeIfAbsent(
                        new Subject(finding.subject(), finding.limit(), finding.isOver()), none -> new ArrayList<>())
                .add(finding);
    }

    void report() {
        if (bySubject.isEmpty()) {
            return;
        }
        for (List<Finding> all : bySubject.values()) {
            all.sort(Comparator.comparingLong(Finding::from));
            int start = 0;
            for (int i = 1; i <= all.size(); i++) {
                if (i == all.size() || all.get(i).from() - all.get(i - 1).to() > Detectors.SECOND) {
                    report(all.subList(start, i));
                    start = i;
                }
            }
        }
        bySubject.clear();
    }

    /** The highest stretch follows by itself, so that the mean does not hide the peak. */
    private void report(List<Finding> run) {
        Finding peak = run.get(0);
        long to = 0;
        double nanos = 0;
        double packets = 0;
        double bits = 0;
        for (Finding part : run) {
            double length = (double) (part.to() - part.from() + 1);
            nanos += length;
            packets += length * part.packetsPerSecond();
            bits += length * part.bitsPerSecond();
            to = Math.max(to, part.to());
            peak = part.packetsPerSecond() > peak.packetsPerSecond() ? part : peak;
        }
        if (run.size() > 1) {
            findings.report(new Finding(
                    peak.kind(),
                    peak.subject(),
                    peak.limit(),
                    run.get(0).from(),
                    to,
                    peak.isOver(),
                    packets / nanos,
                    bits / nanos,
                    peak.count(),
                    peak.ports(),
                    peak.peers()));
        }
        findings.report(peak);
    }
}
