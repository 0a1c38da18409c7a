package dev.weir.cli.query;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.query.OpenFlows;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Prints what the open window has of one key. */
final class OpenFlowLookup {
    private OpenFlowLookup() {}

    static int print(DataFolder folder, String keyText, QueryCommand.Format format, Output out, Console console)
            throws IOException {
        OpenFlows found = OpenFlows.find(folder, key(keyText), console::note);
        found.damage().forEach(console::warn);
        boolean damaged = !found.damage().isEmpty();
        List<FlowRecord> records = found.records();
        if (records.isEmpty()) {
            console.note("the open window has no such flow");
            return damaged ? ExitStatus.DAMAGED_INPUT : ExitStatus.NO;
        }
        if (format == QueryCommand.Format.TEXT) {
            out.print(table(records));
        } else if (format == QueryCommand.Format.CSV) {
            write(records, FlowWriter.csv(out));
        } else {
            ByteArrayOutputStream lines = new ByteArrayOutputStream();
            write(records, FlowWriter.jsonLines(lines));
            out.print(lines.toString(StandardCharsets.UTF_8)
                    .lines()
                    .collect(Collectors.joining(",\n", "{\"records\": [\n", "\n]}\n")));
        }
        return damaged ? ExitStatus.DAMAGED_INPUT : ExitStatus.DONE;
    }

    /** Metered and collected records have different details, and a cell that one lacks is empty or 0. */
    private static String table(List<FlowRecord> records) {
        Map<String, Function<FlowRecord, String>> columns = new LinkedHashMap<>();
        columns.put("First seen", flow -> time(flow.firstSeenNanos()));
        columns.put("Last seen", flow -> time(flow.lastSeenNanos()));
        boolean conversations = anyHas(records, Detail.BIFLOW);
        if (conversations) {
            // A conversation is found from either end.
            columns.put("Source", flow -> flow.key().source().toString());
            columns.put("State", flow -> text(flow, FlowField.TCP_STATE));
        }
        if (anyHas(records, Detail.NAMES)) {
            columns.put("Server name", flow -> text(flow, FlowField.SERVER_NAME));
        }
        if (anyHas(records, Detail.EXPORTER)) {
            columns.put("Exporter", flow -> text(flow, FlowField.EXPORTER));
        }
        if (anyHas(records, Detail.LINK)) {
            columns.put("Interface", flow -> Long.toString(flow.number(FlowField.INTERFACE)));
            columns.put("VLAN", flow -> Long.toString(flow.number(FlowField.VLAN)));
            columns.put("Tunnel", flow -> Long.toString(flow.number(FlowField.TUNNEL_ID)));
        }
        int texts = columns.size();
        columns.put("Packets", flow -> Text.count(flow.packets()));
        columns.put("Bytes", flow -> Text.count(flow.bytes()));
        if (conversations) {
            columns.put("Reverse packets", flow -> Text.count(flow.reversePackets()));
            columns.put("Reverse bytes", flow -> Text.count(flow.reverseBytes()));
        }
        columns.put("Probability", flow -> Text.significant(flow.samplingProbability(), 3));
        Table table = new Table("In the open window", texts, columns.keySet().toArray(new String[0]));
        for (FlowRecord flow : records) {
            table.add(columns.values().stream().map(cell -> cell.apply(flow)).toArray(String[]::new));
        }
        return table.text();
    }

    private static boolean anyHas(List<FlowRecord> records, Detail detail) {
        return records.stream().anyMatch(flow -> flow.has(detail));
    }

    private static String time(long nanos) {
        return Instant.ofEpochSecond(0, nanos).toString();
    }

    private static String text(FlowRecord flow, FlowField field) {
        return Text.excerpt(Objects.requireNonNullElse(flow.text(field), ""));
    }

    private static void write(List<FlowRecord> records, FlowWriter writer) throws IOException {
        try (writer) {
            records.forEach(writer::accept);
        }
    }

    private static FlowKey key(String text) {
        String[] fields = text.strip().split("\\s*,\\s*", -1);
        if (fields.length != 5 || !fields[3].matches("\\d{1,5}") || !fields[4].matches("\\d{1,5}")) {
            throw new IllegalArgumentException("'" + text + "' is not a key such as 10.0.0.1,192.0.2.7,tcp,50123,443");
        }
        return FlowKey.of(
                fields[0],
                fields[1],
                Names.protocolNumber(fields[2]),
                Integer.parseInt(fields[3]),
                Integer.parseInt(fields[4]));
    }
}
