package dev.weir.internal.detect;

import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import dev.weir.internal.alerts.Limits;
import java.util.ArrayList;
import java.util.List;

/** Keeps what the detectors report. */
final class Found implements Findings {
    final List<Finding> all = new ArrayList<>();
    /** The data's time at the first finding that would start an alert. */
    long firstAt = -1;

    private final Limits limits;
    private long now;

    Found(Limits limits) {
        this.limits = limits;
    }

    @Override
    public Limits limits() {
        return limits;
    }

    @Override
    public void report(Finding finding) {
        all.add(finding);
        if (finding.isOver() && firstAt < 0) {
            firstAt = now + Detectors.SECOND;
        }
    }

    @Override
    public void advanceTo(long time) {
        now = time;
    }

    /** Such as "flood 192.0.2.1", in order and each once. */
    List<String> named() {
        return all.stream()
                .filter(Finding::isOver)
                .map(found -> found.kind().label() + " "
                        + (found.subject().isHost() ? found.subject().first() : found.subject()))
                .distinct()
                .sorted()
                .toList();
    }

    Finding last() {
        return all.stream().filter(Finding::isOver).reduce((a, b) -> b).orElseThrow();
    }
}
