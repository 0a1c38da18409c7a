package dev.weir.internal.report;

import dev.weir.Estimate;
import dev.weir.capture.IpAddress;
import dev.weir.estimate.Summary;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.text.BoundedFigures;
import java.util.ArrayList;
import java.util.List;

/** A {@link Summary} as a report shows it. */
public final class ShownSummary {
    private final Summary summary;
    private final BoundedFigures shown;

    public ShownSummary(Summary summary, long droppedFrames) {
        this.summary = summary;
        MeterStatistics meter = summary.meter();
        shown = new BoundedFigures(
                summary.packets(),
                summary.bytes(),
                meter.largestPacketBytes(),
                droppedFrames,
                summary.hasCollectedFlows());
    }

    MeterStatistics meter() {
        return summary.meter();
    }

    Estimate packets() {
        return summary.packets();
    }

    Estimate bytes() {
        return summary.bytes();
    }

    boolean hasCollectedFlows() {
        return summary.hasCollectedFlows();
    }

    boolean flowsOnlySeen() {
        return summary.flowsOnlySeen();
    }

    boolean exact() {
        return meter().exact() && shown.droppedFrames() == 0;
    }

    Estimate flows() {
        return shown.flows(summary.flows(), shown.packets(Estimate.exactly((double) meter().packets())));
    }

    Estimate sizeOneFlows() {
        return sizeHistogram().get(0).flows();
    }

    List<Summary.SizeBin> sizeHistogram() {
        return shown.sizes(summary.sizeHistogram(), flows());
    }

    List<Summary.TopFlow> topFlows() {
        return summary.topFlows().stream()
                .map(flow -> new Summary.TopFlow(
                        flow.key(),
                        flow.firstSeen(),
                        flow.lastSeen(),
                        shown.packets(flow.packets()),
                        shown.bytes(flow.bytes())))
                .toList();
    }

    List<Summary.Group<IpAddress>> topSources() {
        return groups(summary.topSources());
    }

    List<Summary.Group<IpAddress>> topDestinations() {
        return groups(summary.topDestinations());
    }

    List<Summary.Group<Summary.ServicePort>> topPorts() {
        return groups(summary.topPorts());
    }

    List<Summary.Group<Integer>> topProtocols() {
        return groups(summary.topProtocols());
    }

    boolean countsConversations() {
        return summary.countsConversations();
    }

    List<Summary.Group<String>> topNames() {
        return groups(summary.topNames());
    }

    List<Summary.Group<String>> topNetworks() {
        return groups(summary.topNetworks());
    }

    List<Summary.Group<String>> topCountries() {
        return groups(summary.topCountries());
    }

    List<Summary.Group<Summary.AutonomousSystem>> topAutonomousSystems() {
        return groups(summary.topAutonomousSystems());
    }

    List<Summary.Group<String>> topTcpStates() {
        return groups(summary.topTcpStates());
    }

    private <K> List<Summary.Group<K>> groups(List<Summary.Group<K>> groups) {
        List<Summary.Group<K>> possible = new ArrayList<>();
        for (Summary.Group<K> group : groups) {
            Estimate packets = shown.packets(group.packets());
            possible.add(new Summary.Group<>(
                    group.key(), shown.flows(group.flows(), packets), packets, shown.bytes(group.bytes())));
        }
        return possible;
    }
}
