package dev.weir.cli.query;

import dev.weir.capture.FlowKey;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.ResultForms;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Single flows as a table: the fields that were asked for, or the usual ones made short enough for a terminal. */
final class FlowTableText implements Listing.Sink {
    private static final int USUAL_TEXTS = 10;

    private final Listing listing;
    private final List<Map<String, String>> rows = new ArrayList<>();
    private int texts = USUAL_TEXTS;

    FlowTableText(Listing listing) {
        this.listing = listing;
    }

    @Override
    public void accept(Map<String, @Nullable Object> record) {
        if (listing.fields().isEmpty()) {
            rows.add(usual(record));
            return;
        }
        Map<String, String> cells = new LinkedHashMap<>();
        record.forEach((field, value) -> cells.put(field, Text.printable(ResultForms.cell(value, "-"))));
        texts = (int) record.values().stream()
                .takeWhile(value -> !(value instanceof Number))
                .count();
        rows.add(cells);
    }

    /** The table leaves out a column that is empty in every row. */
    private static Map<String, String> usual(Map<String, @Nullable Object> flow) {
        Instant first = Instant.parse(text(flow, "first_seen"));
        Duration lasted = Duration.between(first, Instant.parse(text(flow, "last_seen")));
        FlowKey key = FlowKey.of(
                text(flow, "src_ip"),
                text(flow, "dst_ip"),
                (int) number(flow, "protocol"),
                (int) number(flow, "src_port"),
                (int) number(flow, "dst_port"));
        boolean paired = flow.get("reverse_packets") != null;
        Map<String, String> cells = new LinkedHashMap<>();
        cells.put("First seen", text(flow, "first_seen").replaceFirst("\\d{6}Z", "Z"));
        cells.put("Probe", Text.printable(ResultForms.cell(flow.get(GroupBy.PROBE), "")));
        cells.put("Protocol", Names.protocol(key));
        cells.put("Source", Names.endpoint(key.source(), key.protocol(), key.sourcePort()));
        cells.put("Destination", Names.endpoint(key.destination(), key.protocol(), key.destinationPort()));
        cells.put("Flags", flags(number(flow, "tcp_flags")));
        cells.put("Flags back", flags(number(flow, "reverse_tcp_flags")));
        cells.put("State", text(flow, "tcp_state"));
        cells.put("Name", text(flow, flow.get("server_name") != null ? "server_name" : "dns_name"));
        cells.put("Exporter", text(flow, "exporter"));
        cells.put("Duration", Text.duration((double) lasted.getSeconds() + lasted.getNano() / 1e9));
        cells.put("Packets", Text.count(number(flow, "packets")));
        cells.put("Bytes", Text.bytes((double) number(flow, "bytes")));
        cells.put("Packets back", paired ? Text.count(number(flow, "reverse_packets")) : "");
        cells.put("Bytes back", paired ? Text.bytes((double) number(flow, "reverse_bytes")) : "");
        cells.put(
                "Probability",
                flow.get("sampling_probability") instanceof Double q && q < 1 ? Text.probability(q) : "");
        return cells;
    }

    private static String flags(long bits) {
        StringBuilder letters = new StringBuilder();
        for (int bit = 0; bit < Names.TCP_FLAGS.length(); bit++) {
            if (((bits >> bit) & 1) != 0) {
                letters.append(Names.TCP_FLAGS.charAt(bit));
            }
        }
        return letters.toString();
    }

    private static String text(Map<String, @Nullable Object> flow, String field) {
        return Text.excerpt(ResultForms.cell(flow.get(field), ""));
    }

    private static long number(Map<String, @Nullable Object> flow, String field) {
        return flow.get(field) instanceof Number number ? number.longValue() : 0;
    }

    String text() {
        if (rows.isEmpty()) {
            return "No flow matches.\n";
        }
        String title =
                switch (listing.order()) {
                    case BYTES -> "Flows with the most bytes";
                    case PACKETS -> "Flows with the most packets";
                    case DURATION -> "Longest flows";
                    case TIME -> "Earliest flows";
                    case LATEST -> "Latest flows";
                };
        Table table = new Table(title, texts, rows.get(0).keySet().toArray(new String[0]));
        rows.forEach(cells -> table.add(cells.values().toArray(new String[0])));
        return table.text();
    }
}
