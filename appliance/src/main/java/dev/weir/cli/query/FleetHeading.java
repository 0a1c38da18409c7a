package dev.weir.cli.query;

import dev.weir.Estimate;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FleetCoverage;
import dev.weir.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** The lines above a fleet's answer that say which probes it comes from. */
final class FleetHeading {
    /** Probes that run side by side begin and end within this of each other. */
    private static final Duration IN_STEP = Duration.ofMinutes(5);

    private FleetHeading() {}

    /** Who answered, and who did not. */
    static String members(FleetCoverage fleet) {
        List<FleetCoverage.Probe> missing = inState(fleet, FleetCoverage.State.UNANSWERED);
        int answered = inState(fleet, FleetCoverage.State.ANSWERED).size();
        int asked = answered + missing.size();
        int ruledOut = fleet.ruledOut().size();
        StringBuilder text = new StringBuilder(
                asked == 0
                        ? "No probe was asked"
                        : answered + " of " + asked + (asked == 1 ? " probe" : " probes") + " answered");
        text.append(
                ruledOut == 0
                        ? ".\n"
                        : "; the address filters ruled out " + ruledOut + (asked == 0 ? ".\n" : " more.\n"));
        for (FleetCoverage.Probe probe : missing) {
            text.append("Incomplete: " + probe.probe() + " did not answer: " + probe.remark() + ".\n");
        }
        return text.toString();
    }

    private static List<FleetCoverage.Probe> inState(FleetCoverage fleet, FleetCoverage.State state) {
        return fleet.probes().stream().filter(probe -> probe.state() == state).toList();
    }

    /** What to know of single probes. */
    static String probes(FleetCoverage fleet, Coverage all) {
        StringBuilder text = new StringBuilder();
        for (FleetCoverage.Probe probe : fleet.probes()) {
            Coverage own = probe.coverage();
            String lines = own == null ? "" : span(own, all) + QueryResult.unread(own) + QueryResult.gaps(own);
            lines.lines().forEach(line -> text.append(probe.probe() + ": " + line + "\n"));
        }
        return text.toString();
    }

    private static String span(Coverage own, Coverage all) {
        Instant from = own.from();
        Instant to = own.to();
        Instant first = all.from();
        Instant last = all.to();
        if (from == null || to == null || first == null || last == null) {
            return own.warnings().isEmpty() ? "Nothing is stored for this range.\n" : "";
        }
        return from.isAfter(first.plus(IN_STEP)) || to.isBefore(last.minus(IN_STEP))
                ? "Has only " + QueryResult.second(from) + " to " + QueryResult.second(to) + ".\n"
                : "";
    }

    /** What a reader must know in any format, though the answer lacks nothing by it. */
    static List<String> cautions(FleetCoverage fleet) {
        List<String> cautions = new ArrayList<>();
        for (FleetCoverage.Probe probe : fleet.probes()) {
            if (probe.state() == FleetCoverage.State.DUPLICATE) {
                cautions.add(probe.probe() + " counts once: " + probe.remark());
            } else if (probe.state() == FleetCoverage.State.ANSWERED && probe.remark() != null) {
                cautions.add(probe.probe() + ": " + probe.remark());
            }
        }
        Estimate overlap = fleet.overlap();
        if (overlap != null && overlap.estimate() > 0) {
            cautions.add("about " + Text.percent(overlap.estimate())
                    + " of the range's flows were seen by more than one probe, and count once for each");
        }
        return cautions;
    }
}
