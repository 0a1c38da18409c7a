package dev.weir.cli;

import static dev.weir.cli.Run.SAMPLE;
import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.flow.FlowField;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code weir flows --fields}, and the places that list the fields. */
class FieldsTest {
    private static final List<String> ALL =
            Stream.of(FlowField.values()).map(FlowField::label).toList();

    @Test
    void chosenFieldsAreThoseColumnsOfTheDefaultInTheOrderGiven() {
        Run chosen = weir("flows --seed 1 --fields last_seen,bytes,dst_ip --community-id", SAMPLE)
                .ok();
        assertThat(chosen.out()).startsWith("last_seen,bytes,dst_ip,community_id\n");
        assertThat(chosen.rows())
                .isNotEmpty()
                .containsExactlyElementsOf(weir("flows --seed 1 --community-id", SAMPLE).ok().rows().stream()
                        .map(row -> new String[] {row[8], row[6], row[1], row[13]})
                        .toList());
    }

    @Test
    void everyFieldOfSampledFlowsIsTheSameInJsonLinesAndInParquet(@TempDir Path folder) throws IOException {
        String flows = "flows --seed 1 --sample 0.25 --fields " + String.join(",", ALL);
        Path file = folder.resolve("all.parquet");
        weir(flows, SAMPLE, "-o", file).ok();
        List<JsonNode> lines = weir(flows, "--format jsonl", SAMPLE)
                .ok()
                .out()
                .lines()
                .map(Run::parse)
                .toList();
        assertThat(lines).anyMatch(line -> line.get("ip_version").asInt() == 6);
        List<String[]> rows = weir(
                        "query --format csv --data",
                        Needs.ROOT.resolve("appliance/src/test/resources/data-1"),
                        "--sql",
                        Run.whole("FROM '" + file + "'"))
                .ok()
                .rows();
        assertThat(rows).hasSameSizeAs(lines);
        for (int row = 0; row < rows.size(); row++) {
            assertThat(lines.get(row).fieldNames()).toIterable().containsExactlyElementsOf(ALL);
            for (FlowField field : FlowField.values()) {
                String text = lines.get(row).get(field.label()).asText();
                assertThat(value(field, rows.get(row)[field.ordinal()])).isEqualTo(value(field, text));
            }
        }
    }

    private static Object value(FlowField field, String text) {
        return switch (field.type()) {
            case DOUBLE -> Double.valueOf(text);
            case TIME -> Instant.parse(text);
            case ADDRESS, INT, LONG, TEXT -> text;
        };
    }

    @Test
    void theHelpNamesEveryField() {
        assertThat(weir("flows --help").ok().out().replaceAll("\\s+", " ")).contains(String.join(", ", ALL));
    }

    @Test
    void theManualsTableIsThatOfTheSchema() throws IOException {
        String table = Stream.of(FlowField.values()).map(FieldsTest::manualRow).collect(Collectors.joining());
        assertThat(Files.readString(Needs.ROOT.resolve("docs/commands.md"))).contains("---|\n" + table + "\n");
    }

    private static String manualRow(FlowField field) {
        String byDefault =
                switch (field.use()) {
                    case DEFAULT -> "always";
                    case STORED -> "in Parquet";
                    case OPTIONAL -> "no";
                };
        String type = field.type().name().toLowerCase(Locale.ROOT);
        return "| `" + field.label() + "` | " + type + " | " + byDefault + " | " + field.meaning() + " |\n";
    }
}
