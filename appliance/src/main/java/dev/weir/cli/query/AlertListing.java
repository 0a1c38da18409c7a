package dev.weir.cli.query;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.internal.alerts.Alert;
import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.text.CsvOutput;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Records;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Prints the result of {@code weir query --alerts}. */
final class AlertListing {
    private AlertListing() {}

    /** Returns the exit status. */
    static int print(AlertList list, QueryCommand.Format format, Output out, Console console) throws IOException {
        switch (format) {
            case JSON ->
                Json.writeObject(out, json -> {
                    json.writeFieldName("alerts");
                    Records.write(json, list.alerts());
                });
            case CSV -> csv(list.alerts(), out);
            case TEXT -> out.write(text(list.alerts()).getBytes(StandardCharsets.UTF_8));
        }
        List<String> warnings = Objects.requireNonNullElse(list.warnings(), List.of());
        warnings.forEach(warning -> console.warn(warning + "; the result leaves that out"));
        return warnings.isEmpty() ? ExitStatus.DONE : ExitStatus.DAMAGED_INPUT;
    }

    private static String text(List<Alert> alerts) {
        Table table = new Table("Alerts", 4, "Id", "Start", "End", "What");
        for (Alert alert : alerts) {
            table.add(
                    Long.toString(alert.id()),
                    second(alert.start(), ""),
                    second(alert.end(), "open"),
                    Text.printable(alert.text()));
        }
        return table.isEmpty() ? "No alerts\n" : table.text();
    }

    private static void csv(List<Alert> alerts, Output out) throws IOException {
        CsvOutput csv = new CsvOutput(out);
        csv.row(List.of(
                "id", "kind", "address", "start", "end", "peak_packets_per_second", "peak_bits_per_second", "text"));
        for (Alert alert : alerts) {
            csv.row(List.of(
                    Long.toString(alert.id()),
                    alert.kind().label(),
                    alert.address(),
                    second(alert.start(), ""),
                    second(alert.end(), ""),
                    Long.toString(Math.round(alert.peakPacketsPerSecond())),
                    Long.toString(Math.round(alert.peakBitsPerSecond())),
                    alert.text()));
        }
        csv.flush();
    }

    private static String second(@Nullable Instant time, String none) {
        return time == null ? none : time.truncatedTo(ChronoUnit.SECONDS).toString();
    }
}
