package dev.weir.internal.web;

import dev.weir.internal.alerts.AlertCounts;
import dev.weir.internal.alerts.AlertCounts.Notifications;
import dev.weir.internal.ingest.Reception;
import dev.weir.internal.ingest.Reception.Exporter;
import dev.weir.internal.ingest.Reception.Listener;
import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.service.Faults;
import dev.weir.internal.service.NodeStatus;
import dev.weir.internal.service.Status;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Map.Entry;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A status in Prometheus's text format. */
final class Metrics {
    static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

    private Metrics() {}

    static byte[] of(Status status, AlertCounts alerts) throws IOException {
        Status.Meter meter = status.meter();
        Status.Store store = status.store();
        Map<Labels, Double> faults = new LinkedHashMap<>();
        for (Faults.Part part : Faults.Part.values()) {
            long count = status.faults().stream()
                    .filter(fault -> fault.part() == part)
                    .count();
            faults.put(Labels.of("part", part.name().toLowerCase(Locale.ROOT)), (double) count);
        }
        List<MetricSnapshot> all = new ArrayList<>(List.of(
                counter("packets", "IP packets metered.", one(meter.packets())),
                counter("bytes", "Bytes of IP packets metered.", one(meter.bytes())),
                counter("dropped_frames", "Frames that the kernel dropped unseen.", one(meter.droppedFrames())),
                counter(
                        "interface_dropped_frames",
                        "Frames that the interfaces say they dropped.",
                        one(meter.interfaceDroppedFrames())),
                counter("duplicate_frames", "Copies of packets that were removed.", one(meter.duplicateFrames())),
                counter("other_frames", "Frames that held no IP packet.", one(meter.otherFrames())),
                gauge("table_flows", "Flows in the table.", one(meter.openFlows())),
                gauge("table_capacity_flows", "Flows that the table can hold.", one(meter.maxFlows())),
                gauge(
                        "table_fill_ratio",
                        "How full the table is.",
                        one((double) meter.openFlows() / (double) Math.max(1, meter.maxFlows()))),
                gauge(
                        "admission_probability",
                        "A new flow's chance with each packet; 1 is exact.",
                        one(meter.admissionProbability())),
                counter(
                        "store_slowdowns",
                        "Times that the store's lag halved that chance.",
                        one(meter.storeSlowdowns())),
                gauge("store_bytes", "Size of the closed windows.", one(store.bytes())),
                gauge(
                        "store_lag_seconds",
                        "Age of the oldest change that waits to be stored.",
                        one(store.lagSeconds())),
                gauge("store_waiting_windows", "Ended windows that are not yet files.", one(store.windowsWaiting())),
                counter("store_windows", "Windows written.", one(store.windowsStored())),
                counter("store_lost_records", "Records that could not be stored.", one(store.lostRecords())),
                counter("export_sent_records", "Records sent to a collector.", each(status, Status.Export::sent)),
                counter(
                        "export_dropped_records",
                        "Records that a full queue refused.",
                        each(status, Status.Export::dropped)),
                gauge(
                        "export_waiting_records",
                        "Records queued for a collector.",
                        each(status, Status.Export::waiting)),
                gauge("faults", "Faults at this moment.", faults)));
        all.addAll(ofAlerts(alerts));
        Reception reception = status.reception();
        if (reception != null) {
            all.addAll(ofSockets(reception));
            all.addAll(ofExporters(reception));
        }
        NodeStatus node = status.node();
        if (node != null) {
            all.addAll(ofNode(node));
        }
        Double kept = store.recordProbability();
        if (kept != null) {
            all.add(gauge("store_record_probability", "The share of collected records that is kept.", one(kept)));
        }
        return text(all, status.certificate());
    }

    private static List<MetricSnapshot> ofNode(NodeStatus node) {
        return List.of(
                gauge(
                        "node_members",
                        "Members of the fleet.",
                        one(node.members().size())),
                gauge(
                        "node_members_not_answering",
                        "Members that missed their latest ping.",
                        one(node.notAnswering().size())),
                gauge("node_filters_followed", "Members whose filters are current.", one(node.filtersFollowed())),
                counter("node_calls", "Calls from other nodes and from commands.", one(node.calls())),
                counter("node_sent_bytes", "Bytes sent to them, with TLS.", one(node.bytesSent())),
                counter("node_received_bytes", "Bytes received from them, with TLS.", one(node.bytesReceived())));
    }

    private static List<MetricSnapshot> ofAlerts(AlertCounts alerts) {
        return List.of(
                gauge(
                        "alerts_open",
                        "Alerts that have not ended.",
                        labelled("kind", alerts.open().entrySet(), Entry::getKey, Entry::getValue)),
                counter(
                        "alerts",
                        "Alerts that have started.",
                        labelled("kind", alerts.started().entrySet(), Entry::getKey, Entry::getValue)),
                counter("notifications_sent", "Notifications that were taken.", each(alerts, Notifications::sent)),
                counter("notifications_dropped", "Those that were given up.", each(alerts, Notifications::dropped)),
                gauge("notifications_waiting", "Those that are queued.", each(alerts, Notifications::waiting)));
    }

    private static Map<Labels, Double> each(AlertCounts alerts, ToDoubleFunction<Notifications> value) {
        return labelled(
                "to", alerts.notifications().entrySet(), Entry::getKey, way -> value.applyAsDouble(way.getValue()));
    }

    private static List<MetricSnapshot> ofSockets(Reception reception) {
        Reception.Sockets sockets = reception.sockets();
        return List.of(
                counter("received_datagrams", "Export messages received.", one(reception.datagrams())),
                counter("received_records", "Flow records and samples received.", one(reception.records())),
                counter(
                        "bad_datagrams",
                        "Export messages that were refused, or read only in part.",
                        labelled("reason", reception.badDatagrams().entrySet(), Entry::getKey, Entry::getValue)),
                counter(
                        "socket_dropped_datagrams",
                        "Datagrams that the kernel dropped unseen.",
                        labelled("socket", sockets.listeners(), Listener::address, Listener::droppedDatagrams)),
                gauge("receive_connections", "Open IPFIX connections.", one(sockets.connections())),
                counter(
                        "receive_closed_connections",
                        "IPFIX connections that ended badly.",
                        labelled("reason", sockets.closedConnections().entrySet(), Entry::getKey, Entry::getValue)));
    }

    /** The collector's limit on exporters bounds the labels. Losses are gauges, as a late message lowers them. */
    private static List<MetricSnapshot> ofExporters(Reception all) {
        Map<Labels, Double> protocols = new LinkedHashMap<>();
        for (Exporter exporter : all.exporters()) {
            for (String protocol : exporter.protocols()) {
                protocols.put(Labels.of("exporter", exporter.address(), "protocol", protocol), 1.0);
            }
        }
        return List.of(
                gauge("exporter_protocol", "1 for each protocol that an exporter has sent.", protocols),
                gauge("exporter_last_heard_seconds", "When its latest message came.", each(all, exporter ->
                        (double) exporter.lastHeard().getEpochSecond())),
                counter("exporter_datagrams", "Its messages.", each(all, Exporter::datagrams)),
                counter("exporter_records", "Its flow records and samples.", each(all, Exporter::records)),
                counter("exporter_bad_datagrams", "Its bad messages.", each(all, Exporter::badDatagrams)),
                gauge("exporter_sampling_rate", "The N of 1 packet in N.", each(all, Exporter::samplingRate)),
                gauge("exporter_lost_records", "Missing by sequence numbers.", each(all, Exporter::lostRecords)),
                gauge("exporter_lost_datagrams", "Missing by sequence numbers.", each(all, Exporter::lostDatagrams)),
                gauge(
                        "exporter_waiting_sets",
                        "Sets of data that wait for their template.",
                        each(all, Exporter::setsWaitingForTemplate)),
                counter(
                        "exporter_flows_without_rate_total",
                        "Sampled flows that came before their rate, and were not scaled.",
                        each(all, Exporter::flowsWithoutRate)),
                counter(
                        "exporter_sets_without_template",
                        "Sets of data whose template did not come.",
                        each(all, Exporter::setsWithoutTemplate)),
                gauge(
                        "exporter_clock_offset_seconds",
                        "How far its clock is ahead, if so far off that flows are booked by arrival.",
                        each(all, Exporter::clockOffsetSeconds)));
    }

    static byte[] of(FleetBackend.FleetStatus status) throws IOException {
        Map<Labels, Double> ends = new LinkedHashMap<>();
        status.probes()
                .forEach(probe -> ends.put(
                        Labels.of("probe", probe.name()), (double) probe.to().getEpochSecond()));
        Map<Labels, Double> faults =
                labelled("part", List.of("kafka", "config"), part -> part, part -> (double) status.faults().stream()
                        .filter(fault -> fault.part().equals(part))
                        .count());
        List<MetricSnapshot> all = List.of(
                gauge("probe_last_window_seconds", "The end of a probe's newest window.", ends),
                counter("unreadable_records", "Records in Kafka that were skipped.", one(status.unreadableRecords())),
                gauge("collector_partitions", "Partitions that this instance merges.", one(status.partitions())),
                gauge("faults", "Faults at this moment.", faults));
        return text(all, status.certificate());
    }

    private static byte[] text(List<MetricSnapshot> metrics, @Nullable CertificateStatus certificate)
            throws IOException {
        List<MetricSnapshot> all = new ArrayList<>(metrics);
        if (certificate != null) {
            all.add(gauge(
                    "certificate_expiry_timestamp_seconds",
                    "When the page's TLS certificate expires.",
                    one(certificate.expires().getEpochSecond())));
        }
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create().write(text, new MetricSnapshots(all));
        return text.toByteArray();
    }

    private static Map<Labels, Double> one(Number value) {
        return Map.of(Labels.EMPTY, value.doubleValue());
    }

    private static Map<Labels, Double> each(Status status, ToDoubleFunction<Status.Export> value) {
        return labelled("collector", status.exports(), Status.Export::target, value);
    }

    private static Map<Labels, Double> each(Reception reception, ToDoubleFunction<Exporter> value) {
        return labelled("exporter", reception.exporters(), Exporter::address, value);
    }

    private static <T> Map<Labels, Double> labelled(
            String label, Collection<T> items, Function<T, String> name, ToDoubleFunction<T> value) {
        return items.stream()
                .collect(Collectors.toMap(item -> Labels.of(label, name.apply(item)), value::applyAsDouble));
    }

    private static MetricSnapshot counter(String name, String help, Map<Labels, Double> values) {
        CounterSnapshot.Builder counter =
                CounterSnapshot.builder().name("weir_" + name).help(help);
        values.forEach((labels, value) -> counter.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                .labels(labels)
                .value(value)
                .build()));
        return counter.build();
    }

    private static MetricSnapshot gauge(String name, String help, Map<Labels, Double> values) {
        GaugeSnapshot.Builder gauge =
                GaugeSnapshot.builder().name("weir_" + name).help(help);
        values.forEach((labels, value) -> gauge.dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value(value)
                .build()));
        return gauge.build();
    }
}
