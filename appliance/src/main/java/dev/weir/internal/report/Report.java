package dev.weir.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.estimate.Summary;
import dev.weir.internal.text.BoundedFigures;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** The words and tables of a report, which the text and HTML forms only lay out. */
public record Report(String title, Frames frames, Timeline timeline, ShownSummary summary, Origin origin) {
    public Report(String title, Frames frames, Timeline timeline, Summary summary, Origin origin) {
        this(title, frames, timeline, new ShownSummary(summary, frames.dropped()), origin);
    }

    /** What only a run of the meter, or only a merge, has to say. */
    public interface Origin {
        /** Empty when the figures are exact. */
        Optional<String> whyEstimates();

        /** Whether some of what exporters sent is known to be missing. The remarks say what. */
        default boolean lostExports() {
            return false;
        }

        default List<String> remarks() {
            return List.of();
        }

        void writeJson(JsonGenerator json) throws IOException;
    }

    /** One of the figures at the top. */
    public record Headline(String name, String value, String remark) {}

    /** Fewer packets than this make no picture over time. */
    private static final int MIN_PACKETS_TO_PLOT = 20;

    private static final Function<String, String> PRINTABLE = Text::printable;

    String period() {
        if (timeline.isEmpty()) {
            return "No IP packets";
        }
        return second(timeline.firstNanos()) + " to " + second(timeline.lastNanos()) + " ("
                + Text.duration(timeline.seconds()) + ")";
    }

    private static String second(long nanos) {
        return Instant.ofEpochSecond(nanos / 1_000_000_000).toString();
    }

    boolean hasTimeline() {
        return timeline.seconds() > 0 && summary.meter().packets() >= MIN_PACKETS_TO_PLOT;
    }

    List<Headline> headlines() {
        double seconds = timeline.seconds();
        Estimate packets = summary.packets();
        Estimate bytes = summary.bytes();
        Estimate flows = summary.flows();
        Estimate single = summary.sizeOneFlows();
        String share = flows.estimate() > 0 && single.isExact()
                ? Text.percent(single.estimate() / flows.estimate()) + " of flows"
                : "";
        return List.of(
                total(
                        "Packets",
                        packets,
                        Text::rounded,
                        seconds > 0 ? Text.scaled(packets.estimate() / seconds, "") + "/s" : ""),
                total(
                        "Bytes",
                        bytes,
                        Text::bytes,
                        seconds > 0 ? Text.scaled(8 * bytes.estimate() / seconds, "b/s") : ""),
                estimated(summary.flowsOnlySeen() ? "Flows seen" : "Flows", flows, ""),
                estimated(summary.flowsOnlySeen() ? "Seen only once" : "One-packet flows", single, share));
    }

    private static Headline total(String name, Estimate value, DoubleFunction<String> format, String rate) {
        String shown = format.apply(value.estimate());
        String range = format.apply(value.low()) + " to " + format.apply(value.high());
        return value.isExact()
                ? new Headline(name, shown, rate)
                : new Headline(name, "≈" + shown, rate.isEmpty() ? range : range + "; " + rate);
    }

    boolean exact() {
        return summary.exact() && !origin.lostExports();
    }

    private static Headline estimated(String name, Estimate value, String remarkIfExact) {
        String shown = Text.rounded(value.estimate());
        return value.isExact()
                ? new Headline(name, shown, remarkIfExact)
                : new Headline(name, "≈" + shown, Text.range(value));
    }

    String accuracy() {
        Optional<String> why = origin.whyEstimates().map(cause -> "Estimates, with 95% intervals: " + cause);
        if (summary.hasCollectedFlows() || origin.lostExports()) {
            String state =
                    why.orElse(exact() ? "Exact: nothing was sampled, and nothing is known to be lost." : "Not exact.");
            return state
                    + (summary.flowsOnlySeen() ? " " + BoundedFigures.FLOWS_ONLY_SEEN : "")
                    + (origin.lostExports() ? " Some exports were lost, and are in no figure." : "")
                    + (frames.dropped() > 0 ? " The kernel dropped " + Text.count(frames.dropped()) + " frames." : "");
        }
        if (frames.dropped() > 0) {
            return why.map(text -> text + " ").orElse("Not exact. ") + "The kernel dropped "
                    + Text.count(frames.dropped())
                    + " frames before the meter. They are in no total, and the intervals allow for them.";
        }
        return why.map(text -> text + " The packet and byte totals are exact.")
                .orElse("Exact: every packet was counted in its flow.");
    }

    /** What was not metered, and what else a reader should know. */
    List<String> remarks() {
        List<String> remarks = new ArrayList<>(origin.remarks());
        if (summary.countsConversations()) {
            remarks.add("Both directions of a conversation count as one flow. The lists of flows,"
                    + " sources and destinations show what each end sent.");
        }
        String leftOut = frames.leftOut();
        if (!leftOut.isEmpty()) {
            remarks.add("Of " + Text.count(frames.total()) + " frames, not metered: " + leftOut + ".");
        }
        if (frames.interfaceDropped() > 0) {
            remarks.add("The interfaces themselves dropped " + Text.count(frames.interfaceDropped()) + " frames.");
        }
        frames.dropsInFiles().ifPresent(drops -> remarks.add("Dropped: " + drops + "."));
        frames.overlap().ifPresent(overlap -> remarks.add("Out of order: " + overlap + "."));
        frames.damage().forEach(damage -> remarks.add("Incomplete: " + damage + "."));
        boolean forgetful = List.of(summary.topSources(), summary.topDestinations(), summary.topPorts()).stream()
                .flatMap(List::stream)
                .anyMatch(group -> !group.bytes().isExact());
        if (summary.hasCollectedFlows()
                && summary.exact()
                && summary.topFlows().stream().anyMatch(flow -> !flow.bytes().isExact())) {
            remarks.add("There were too many flows to keep the smallest, so one with a margin may be low.");
        }
        if (forgetful && summary.exact()) {
            remarks.add("There were too many hosts or ports to keep the smallest, so a sum with a margin may be low.");
        }
        return remarks;
    }

    Table sizes() {
        Table table = new Table("Flow sizes", 0, "Packets", "Flows", "95% interval", "Share");
        double flows = summary.flows().estimate();
        for (Summary.SizeBin bin : flows > 0 ? summary.sizeHistogram() : List.<Summary.SizeBin>of()) {
            Estimate count = bin.flows();
            table.addWithBar(
                    count.estimate(),
                    List.of(
                            bin.min() == 1 ? "1" : Text.count(bin.min()) + "–" + Text.count(bin.max()),
                            Text.rounded(count.estimate()),
                            count.isExact() ? "" : Text.range(count),
                            Text.percent(count.estimate() / flows)));
        }
        return table;
    }

    Table topFlows() {
        Table table =
                new Table("Top flows", 3, "Source", "Destination", "Protocol", "Packets", "", "Bytes", "", "Share");
        for (Summary.TopFlow flow : summary.topFlows()) {
            FlowKey key = flow.key();
            addRow(
                    table,
                    flow.packets(),
                    flow.bytes(),
                    Names.endpoint(key.source(), key.protocol(), key.sourcePort()),
                    Names.endpoint(key.destination(), key.protocol(), key.destinationPort()),
                    Names.protocol(key));
        }
        return table;
    }

    List<Table> topGroups() {
        return List.of(
                groups("Top sources", "Address", summary.topSources(), Object::toString),
                groups("Top destinations", "Address", summary.topDestinations(), Object::toString),
                groups("Top ports", "Port", summary.topPorts(), port -> Names.port(port.protocol(), port.port())),
                groups("Protocols", "Protocol", summary.topProtocols(), Names::protocol),
                groups("Top names", "Name", summary.topNames(), PRINTABLE),
                groups("Top networks", "Network", summary.topNetworks(), PRINTABLE),
                groups("Top countries", "Country", summary.topCountries(), PRINTABLE),
                groups(
                        "Top autonomous systems",
                        "AS",
                        summary.topAutonomousSystems(),
                        system -> Text.printable(("AS" + system.number() + " " + system.name()).strip())),
                groups("TCP states", "State", summary.topTcpStates(), PRINTABLE));
    }

    private <K> Table groups(String heading, String column, List<Summary.Group<K>> groups, Function<K, String> name) {
        Table table = new Table(heading, 1, column, "Flows", "", "Packets", "", "Bytes", "", "Share");
        for (Summary.Group<K> group : groups) {
            String flows = Text.rounded(group.flows().estimate());
            addRow(
                    table,
                    group.packets(),
                    group.bytes(),
                    name.apply(group.key()),
                    flows,
                    Text.margin(group.flows(), Text::rounded));
        }
        return table;
    }

    private void addRow(Table table, Estimate packets, Estimate bytes, String... first) {
        List<String> cells = new ArrayList<>(List.of(first));
        cells.addAll(List.of(Text.rounded(packets.estimate()), Text.margin(packets, Text::rounded)));
        cells.addAll(List.of(Text.bytes(bytes.estimate()), Text.margin(bytes, Text::bytes)));
        cells.add(Text.percent(Math.min(
                1, bytes.estimate() / (double) Math.max(1, summary.meter().bytes()))));
        table.addWithBar(bytes.estimate(), cells);
    }
}
