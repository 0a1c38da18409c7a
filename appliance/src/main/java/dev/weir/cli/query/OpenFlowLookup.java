package dev.weir.cli.query;

import dev.weir.capture.FlowKey;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.export.FlowWriter;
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
import java.util.List;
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
            Table table =
                    new Table("In the open window", 2, "First seen", "Last seen", "Packets", "Bytes", "Probability");
            records.forEach(flow -> table.add(
                    Instant.ofEpochSecond(0, flow.firstSeenNanos()).toString(),
                    Instant.ofEpochSecond(0, flow.lastSeenNanos()).toString(),
                    Text.count(flow.packets()),
                    Text.count(flow.bytes()),
                    Text.significant(flow.samplingProbability(), 3)));
            out.print(table.text());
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
