package dev.weir.cli;

import static dev.weir.cli.Run.SAMPLE;
import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.Detail;
import dev.weir.flow.FlowField;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code weir flows --fields}, and the places that list the fields. */
class FieldsTest {
    private static final Map<Detail, String> OPTIONS = Map.of(
            Detail.BIFLOW, "`--biflow`",
            Detail.NAMES, "`--names`",
            Detail.LINK, "`--link-fields`",
            Detail.MACS, "`--link-fields` or `--macs`",
            Detail.COUNTRY, "`--geoip` with countries",
            Detail.AS, "`--geoip` with ASes",
            Detail.NETWORKS, "`--networks` or `--locality`",
            Detail.EXPORTER, "routers' exports");
    private static final List<FlowField> WITHOUT_GEOIP = Stream.of(FlowField.values())
            .filter(field -> field.use(Set.of(Detail.COUNTRY, Detail.AS, Detail.EXPORTER)) == field.use())
            .toList();
    private static final List<String> ALL =
            WITHOUT_GEOIP.stream().map(FlowField::label).toList();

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
        String flows = "flows --seed 1 --sample 0.25 --biflow --locality --fields " + String.join(",", ALL);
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
            for (int column = 0; column < ALL.size(); column++) {
                FlowField field = WITHOUT_GEOIP.get(column);
                String text = lines.get(row).get(field.label()).asText("");
                String stored = column < rows.get(row).length ? rows.get(row)[column] : "";
                assertThat(value(field, stored)).as(field.label()).isEqualTo(value(field, text));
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
        assertThat(weir("flows --help").ok().out().split("[\\s,.]+"))
                .containsSubsequence(
                        Stream.of(FlowField.values()).map(FlowField::label).toArray(String[]::new));
    }

    @Test
    void theManualsTableIsThatOfTheSchema() throws IOException {
        StringBuilder table = new StringBuilder();
        Set<Detail> headed = EnumSet.noneOf(Detail.class);
        for (FlowField field : FlowField.values()) {
            field.detail()
                    .filter(headed::add)
                    .ifPresent(detail -> table.append("| **With " + OPTIONS.get(detail) + "** | | | |\n"));
            table.append(manualRow(field));
        }
        assertThat(Files.readString(Needs.ROOT.resolve("docs/commands.md"))).contains("---|\n" + table + "\n");
    }

    private static String manualRow(FlowField field) {
        String byDefault =
                switch (field.use(OPTIONS.keySet())) {
                    case DEFAULT -> "always";
                    case STORED -> "in Parquet";
                    case OPTIONAL -> "no";
                };
        String type = field.type().name().toLowerCase(Locale.ROOT);
        return "| `" + field.label() + "` | " + type + " | " + byDefault + " | " + field.meaning() + " |\n";
    }
}
