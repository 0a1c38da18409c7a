package dev.weir.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.capture.FlowKey;
import dev.weir.estimate.Summary;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.text.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** A report for programs. docs/commands.md lists the fields. */
public final class JsonReport {
    private JsonReport() {}

    public static void write(Report report, OutputStream out) throws IOException {
        MeterStatistics meter = report.summary().meter();
        ShownSummary summary = report.summary();
        Json.writeObject(out, json -> {
            json.writeNumberField("frames", report.frames().total());
            json.writeNumberField("packets", meter.packets());
            json.writeNumberField("bytes", meter.bytes());
            times(json, report.timeline());
            notMetered(json, report.frames());
            if (summary.hasCollectedFlows()) {
                Json.estimate(json, "estimated_packets", summary.packets());
                Json.estimate(json, "estimated_bytes", summary.bytes());
                json.writeBooleanField("flows_only_seen", summary.flowsOnlySeen());
                json.writeBooleanField("lost_exports", report.origin().lostExports());
            }
            json.writeBooleanField("exact", report.exact());
            Json.number(json, "lowest_sampling_probability", meter.lowestProbability());
            report.origin().writeJson(json);
            Json.estimate(json, "flows", summary.flows());
            Json.estimate(json, "size_one_flows", summary.sizeOneFlows());
            Json.objects(json, "size_histogram", summary.sizeHistogram(), bin -> {
                json.writeNumberField("min", bin.min());
                json.writeNumberField("max", bin.max());
                Json.estimate(json, "flows", bin.flows());
            });
            Json.objects(json, "top_flows", summary.topFlows(), flow -> flow(json, flow));
            groups(json, "top_sources", summary.topSources(), ip -> json.writeStringField("ip", ip.toString()));
            groups(json, "top_destinations", summary.topDestinations(), ip -> json.writeStringField("ip", "" + ip));
            groups(json, "top_ports", summary.topPorts(), port -> {
                json.writeNumberField("protocol", port.protocol());
                json.writeNumberField("port", port.port());
            });
            groups(json, "top_protocols", summary.topProtocols(), number -> json.writeNumberField("protocol", number));
            details(json, summary);
        });
    }

    /** Each is there only if the flows had it. */
    private static void details(JsonGenerator json, ShownSummary summary) throws IOException {
        labels(json, "top_names", "name", summary.topNames());
        labels(json, "top_networks", "network", summary.topNetworks());
        labels(json, "top_countries", "country", summary.topCountries());
        if (!summary.topAutonomousSystems().isEmpty()) {
            groups(json, "top_ases", summary.topAutonomousSystems(), system -> {
                json.writeNumberField("as", system.number());
                json.writeStringField("as_name", system.name().isEmpty() ? null : system.name());
            });
        }
        labels(json, "tcp_states", "tcp_state", summary.topTcpStates());
        if (summary.countsConversations()) {
            json.writeBooleanField("conversations", true);
        }
    }

    private static void labels(JsonGenerator json, String list, String key, List<Summary.Group<String>> groups)
            throws IOException {
        if (!groups.isEmpty()) {
            groups(json, list, groups, label -> json.writeStringField(key, label));
        }
    }

    private static void times(JsonGenerator json, Timeline timeline) throws IOException {
        if (timeline.isEmpty()) {
            json.writeNullField("first_seen");
            json.writeNullField("last_seen");
        } else {
            json.writeStringField(
                    "first_seen",
                    Instant.ofEpochSecond(0, timeline.firstNanos()).toString());
            json.writeStringField(
                    "last_seen", Instant.ofEpochSecond(0, timeline.lastNanos()).toString());
        }
    }

    private static void notMetered(JsonGenerator json, Frames capture) throws IOException {
        json.writeObjectFieldStart("not_metered");
        json.writeNumberField("filtered_out", capture.filteredOut());
        json.writeNumberField("not_ip", capture.notIp());
        json.writeNumberField("duplicate", capture.duplicates());
        json.writeNumberField("malformed", capture.malformed());
        json.writeObjectFieldStart("unknown_link_type");
        for (Map.Entry<Integer, Long> unknown : capture.unknownLinkTypes().entrySet()) {
            json.writeNumberField(unknown.getKey().toString(), unknown.getValue());
        }
        json.writeEndObject();
        json.writeObjectFieldStart("not_ip_by_ether_type");
        for (Map.Entry<Integer, Long> type : capture.etherTypes().counts().entrySet()) {
            json.writeNumberField(EtherTypeCounts.key(type.getKey()), type.getValue());
        }
        json.writeEndObject();
        json.writeEndObject();
        json.writeNumberField("dropped_frames", capture.dropped() + capture.recordedDrops());
        json.writeNumberField("interface_dropped_frames", capture.interfaceDropped());
        Json.strings(json, "damage", capture.damage());
        Json.strings(json, "unmerged", capture.unmerged());
    }

    private static void flow(JsonGenerator json, Summary.TopFlow flow) throws IOException {
        key(json, flow.key());
        json.writeStringField("first_seen", flow.firstSeen().toString());
        json.writeStringField("last_seen", flow.lastSeen().toString());
        Json.estimate(json, "packets", flow.packets());
        Json.estimate(json, "bytes", flow.bytes());
    }

    public static void key(JsonGenerator json, FlowKey key) throws IOException {
        json.writeStringField("src_ip", key.source().toString());
        json.writeStringField("dst_ip", key.destination().toString());
        json.writeNumberField("protocol", key.protocol());
        json.writeNumberField("src_port", key.sourcePort());
        json.writeNumberField("dst_port", key.destinationPort());
    }

    private static <K> void groups(JsonGenerator json, String name, List<Summary.Group<K>> groups, Json.Fields<K> key)
            throws IOException {
        Json.objects(json, name, groups, group -> {
            key.write(group.key());
            Json.estimate(json, "flows", group.flows());
            Json.estimate(json, "packets", group.packets());
            Json.estimate(json, "bytes", group.bytes());
        });
    }
}
