package dev.weir.internal.report;

import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.IpAddress;
import dev.weir.collect.CollectorStatistics;
import dev.weir.collect.ExportCounts;
import dev.weir.collect.ExportProtocol;
import dev.weir.collect.ExporterStatistics;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** What a user should know after reading flow exports from captures or IPFIX files. */
public record CollectorNotes(CaptureStatistics capture, CollectorStatistics collector) {
    private static final int MOST_LISTED = 10;
    private static final IpAddress FILE = new IpAddress(false, 0, 0);

    /** A line for each of the busiest exporters. */
    public List<String> summary() {
        List<ExporterStatistics> exporters = new ArrayList<>(collector.exporters());
        exporters.sort(Comparator.comparingLong(exporter -> -exporter.counts().records()));
        List<String> lines = new ArrayList<>();
        for (ExporterStatistics exporter : exporters.subList(0, Math.min(MOST_LISTED, exporters.size()))) {
            String protocols = exporter.protocols().stream()
                    .sorted()
                    .map(ExportProtocol::label)
                    .collect(Collectors.joining(", "));
            double rate = exporter.samplingRate();
            lines.add((exporter.address().equals(FILE) ? "IPFIX" : exporter.address() + " (" + protocols + ")") + ": "
                    + amounts(exporter.counts())
                    + (rate > 1 ? ", sampled 1 in " + Text.rounded(rate) : ""));
        }
        if (collector.total().datagrams() > 0 && exporters.size() > 1) {
            lines.add("all " + Text.count(exporters.size()) + " exporters: " + amounts(collector.total()));
        }
        return lines;
    }

    private static String amounts(ExportCounts counts) {
        return counted(counts.flows(), "flow") + " from " + counted(counts.records(), "record") + " in "
                + counted(counts.datagrams(), "message");
    }

    private static String counted(long count, String thing) {
        return Text.count(count) + " " + thing + (count == 1 ? "" : "s");
    }

    /** A line for each thing that went wrong. Damage is not among them, as it also decides the exit status. */
    public List<String> warnings() {
        List<String> lines = InputWarnings.ofExports(capture);
        if (collector.total().datagrams() + capture.exportsCutShort() + capture.exportsLackingParts() == 0
                && capture.damage().isEmpty()) {
            lines.add("found no NetFlow v5 or v9, IPFIX or sFlow v5 in " + counted(capture.frames(), "frame")
                    + (capture.filteredOut() > 0
                            ? ", of which the filter took out " + Text.count(capture.filteredOut())
                            : ""));
        }
        lines.addAll(losses());
        if (!refusedAnyFlows() && collector.strayDatagrams() > 0) {
            lines.add(refusals());
        }
        add(lines, ExportCounts::bookedByArrival, "booked %s%s at the time of capture" + clock(), "flow");
        return lines;
    }

    /** Those of the warnings that tell of flows that the result lacks. */
    public List<String> losses() {
        List<String> lines = new ArrayList<>();
        if (capture.exportsCutShort() > 0) {
            lines.add("left out " + counted(capture.exportsCutShort(), "message")
                    + " that the capture's snap length cut; capture whole packets, as with tcpdump -s 0");
        }
        if (capture.exportsLackingParts() > 0) {
            lines.add("left out " + counted(capture.exportsLackingParts(), "message")
                    + " with a fragment or TCP segment missing; a filter on ports drops fragments, so filter by host");
        }
        if (refusedAnyFlows()) {
            lines.add(refusals());
        }
        add(
                lines,
                ExportCounts::flowsWithoutRate,
                "did not scale %s%s, for want of a rate; give --sampling-rate",
                "sampled flow");
        add(lines, ExportCounts::setsWithoutTemplate, "left out %s of data%s, whose template never came", "set");
        add(lines, ExportCounts::absurdRecords, "left out %s%s with a counter beyond belief", "record");
        add(lines, ExportCounts::lostRecords, "the exporters' own counts suggest a loss of %s%s", "record");
        add(lines, ExportCounts::lostDatagrams, "the exporters' own counts suggest a loss of %s%s", "message");
        return lines;
    }

    private boolean refusedAnyFlows() {
        return collector.total().badDatagrams() > collector.strayDatagrams();
    }

    private String refusals() {
        return collector.badDatagrams().entrySet().stream()
                .filter(reason -> reason.getValue() > 0)
                .map(reason ->
                        Text.count(reason.getValue()) + " " + reason.getKey().label())
                .collect(Collectors.joining(", ", "messages that were refused, or read only in part: ", ""));
    }

    private String clock() {
        long offset = collector.exporters().stream()
                .max(Comparator.comparingLong(exporter -> exporter.counts().bookedByArrival()))
                .map(ExporterStatistics::clockOffsetNanos)
                .orElse(0L);
        return offset == 0
                ? ", as the exporter's times are far off"
                : ", as the exporter's times are " + Text.duration(Math.abs((double) offset) / 1e9)
                        + (offset > 0 ? " ahead" : " behind");
    }

    /** The form takes the count, and then who has the most of it. */
    private void add(List<String> lines, ToLongFunction<ExportCounts> counter, String form, String thing) {
        long count = counter.applyAsLong(collector.total());
        if (count > 0) {
            List<IpAddress> senders = collector.exporters().stream()
                    .filter(exporter -> counter.applyAsLong(exporter.counts()) > 0)
                    .sorted(Comparator.comparingLong(exporter -> -counter.applyAsLong(exporter.counts())))
                    .map(ExporterStatistics::address)
                    .filter(address -> !address.equals(FILE))
                    .toList();
            String who = senders.isEmpty()
                    ? ""
                    : " from " + senders.get(0) + (senders.size() == 1 ? "" : " and " + (senders.size() - 1) + " more");
            lines.add(form.formatted(counted(count, thing), who));
        }
    }
}
