package dev.weir.cli;

import static dev.weir.cli.Run.SAMPLE;
import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
    @TempDir
    Path folder;

    private static String found(String pattern, String text) {
        Matcher matcher = Pattern.compile(pattern).matcher(text);
        assertThat(matcher.find()).as("%s in %s", pattern, text).isTrue();
        return matcher.group();
    }

    @Test
    void theSampleIsWhatSynthWrites() throws IOException {
        Path made = folder.resolve("sample.pcap");
        weir("synth --packets 2400 --open 8 --flood 900 --ipv6 0.2 --duration 45s --seed 7 -o", made)
                .ok();
        assertThat(Files.mismatch(made, SAMPLE)).isEqualTo(-1);
    }

    @Test
    void everyFormatTellsTheSameStory() {
        Run csv = weir("flows", SAMPLE).ok();
        List<JsonNode> lines = weir("flows --format jsonl", SAMPLE)
                .ok()
                .out()
                .lines()
                .map(Run::parse)
                .toList();
        JsonNode report = weir("report --format json --top 3", SAMPLE).ok().json();
        assertThat(report.get("packets").asLong()).isEqualTo(3300).isEqualTo((long) csv.sum(5));
        assertThat(report.get("bytes").asLong())
                .isEqualTo(lines.stream()
                        .mapToLong(line -> line.get("bytes").asLong())
                        .sum());
        assertThat(report.get("flows"))
                .isEqualTo(Run.parse("{\"estimate\":%1$d,\"low\":%1$d,\"high\":%1$d}".formatted(lines.size())));
        long largest = lines.stream()
                .mapToLong(line -> line.get("bytes").asLong())
                .max()
                .orElseThrow();
        assertThat(report.get("top_flows")).hasSize(3);
        assertThat(report.at("/top_flows/0/bytes/estimate").asLong()).isEqualTo(largest);
        for (String format : List.of("text", "html")) {
            assertThat(weir("report --format", format, SAMPLE).ok().out())
                    .contains(
                            "3,300",
                            Text.count(lines.size()),
                            "Exact",
                            report.at("/top_flows/0/dst_ip").asText());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"--max-flows 200", "--sample 5%"})
    void estimatesAreAnnouncedWithTheMemoryThatMakesThemExact(String options) {
        Run flows = weir("flows --seed 1", options, SAMPLE).ok();
        String advice = found("--memory \\S+", flows.err());
        assertThat(flows.err()).contains("estimates");
        assertThat(weir("report --seed 1", options, SAMPLE).ok().out()).contains("Estimates", advice);
        assertThat(weir("report --format json --exact", advice, SAMPLE)
                        .ok()
                        .json()
                        .get("exact")
                        .asBoolean())
                .isTrue();
    }

    @Test
    void aCutFileGivesItsResultAWarningAndStatusThree() throws IOException {
        byte[] whole = Files.readAllBytes(SAMPLE);
        Path cut = Files.write(folder.resolve("cut.pcap"), Arrays.copyOf(whole, whole.length - 5));
        Run run = weir("report --format json", cut);
        assertThat(run.status()).isEqualTo(3);
        assertThat(run.json().get("packets").asLong()).isEqualTo(3299);
        assertThat(run.err()).contains("warning: " + cut + ": at offset ", "cut short");
        assertThat(weir("flows", cut, "-o", folder.resolve("out.csv")).status()).isEqualTo(3);
        assertThat(folder.resolve("out.csv")).isNotEmptyFile();
    }

    @ParameterizedTest
    @ValueSource(strings = {"text", "json", "html"})
    void aCaptureWithNoPacketsHasAReport(String format) {
        Path empty = folder.resolve("empty.pcap");
        weir("synth --flows 0 -o", empty).ok();
        assertThat(weir("report --format", format, empty).ok().out())
                .containsIgnoringCase("packets")
                .doesNotContain("NaN");
    }

    @Test
    void aFailedRunLeavesTheOldOutputAndNothingElse() throws IOException {
        Path out = Files.writeString(folder.resolve("flows.csv"), "yesterday");
        Run run = weir("flows --exact --max-flows 100", SAMPLE, "-o", out);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("outgrew the table's 100", "--exact");
        assertThat(out).hasContent("yesterday");
        assertThat(folder.toFile().list()).containsExactly("flows.csv");
    }

    @Test
    void anInputIsNeverOverwritten() throws IOException {
        Path copy = Files.copy(SAMPLE, folder.resolve("day.pcap"));
        assertThat(weir("flows", copy, "-o", copy).err()).contains("would replace an input");
        assertThat(weir("flows", folder, "-o", copy).err()).contains("would replace an input");
        assertThat(Files.mismatch(copy, SAMPLE)).isEqualTo(-1);
    }

    @Test
    void aFilesNameStaysTextInThePage() throws IOException {
        Path copy = Files.copy(SAMPLE, folder.resolve("<script>&.pcap"));
        assertThat(weir("report --format html", copy).ok().out())
                .contains("&lt;script&gt;&amp;.pcap", "<svg")
                .doesNotContain("<script", "src=", "href=", "url(");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "reprot x | did you mean report?",
                "report | give a CAPTURE",
                "report absent.pcap | absent.pcap: no such file",
                "report pom.xml | pom.xml: not a capture",
                "report src | holds no capture files",
                "report x --memory lots | 'lots' is not a size",
                "report x --memory 5 | not 5 bytes",
                "report x --memory 1G --max-flows 5 | not both",
                "report x --idle-timeout 5y | is not a duration",
                "report x --window 0s | must be above 0",
                "report x --sample 2 | from 1e-12 to 1",
                "report x --sample 0.5 --exact | not both",
                "report x --top -1 | from 0 to 10000",
                "report x --threads 0 | from 1 to 32",
                "report x -o absent/out | absent/out: cannot write",
                "flows x --format ipfix --community-id | use csv, jsonl or parquet",
                "flows x -o x.ipfix --fields bytes | no place for --fields",
                "flows x --fields bytes,bites | 'bites' is not a field; the fields are src_ip, dst_ip, protocol,",
                "flows x --fields bytes,port,bytes | 'bytes' is named twice; the fields are src_ip,",
                "flows x --fields bytes, | a name is empty; the fields are src_ip,",
                "flows x --fields= | a name is empty",
                "flows x --fields bytes --export udp://127.0.0.1:9 | does not change what --export sends",
                "synth --frame-length 10 | from 60 to 1514",
                "plan --error 0 | must be above 0"
            })
    void badUsageGetsOneLineAndStatusTwo(String arguments, String cause) {
        Run run = weir(arguments);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.out()).isEmpty();
        assertThat(run.err().lines().filter(line -> !line.contains("Java kernels")))
                .singleElement()
                .asString()
                .startsWith("weir: ")
                .contains(cause);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "report",
                "flows",
                "serve",
                "query",
                "lifetimes",
                "probe",
                "sign",
                "diff",
                "repair",
                "keygen",
                "node",
                "fetch",
                "merge",
                "collect",
                "locate",
                "sketch",
                "compare",
                "plan",
                "sync",
                "synth"
            })
    void helpHasAnExample(String command) {
        Run help = weir(command, "--help").ok();
        assertThat(help.out()).contains("Example", "\n  weir " + command + " ");
        assertThat(help.err()).isEmpty();
    }

    @Test
    void unitsAreReadAsPeopleWriteThem() {
        assertThat(List.of("1.5G", "1536m", "1536 MiB", "1610612736"))
                .allMatch(size -> new Units.Size().convert(size) == 3L << 29);
        assertThat(List.of("1.5k", "1500", "15e2")).allMatch(count -> new Units.Count().convert(count) == 1500);
        assertThat(List.of("90s", "1.5m", "1m30s", "90", "90000ms", "1.5 min"))
                .allMatch(time -> new Units.Time().convert(time).equals(Duration.ofSeconds(90)));
    }

    @Test
    void aPlanForABudgetFollowsTheModel() {
        // A million Pareto flows at p = 0.01 leave 38,834 records, to which the plan adds four standard deviations.
        JsonNode plan =
                weir("plan --flows 1M --max-flows 39700 --format json").ok().json();
        assertThat(plan.get("sampling_probability").asDouble()).isEqualTo(0.01);
        assertThat(plan.get("max_flows").asLong()).isEqualTo(39_622);
        assertEquals(
                1.96 * Math.sqrt((1 - 0.0388336) / 0.01 / 1e6),
                plan.get("flow_count_error").asDouble(),
                1e-5);
        assertThat(weir("plan --memory 1M --error 0.1%").ok().out()).contains("No setting meets the error");
    }

    @Test
    void thePlanForACaptureCanBePastedIntoAReport() {
        String exact = found("--memory .*", weir("plan", SAMPLE).ok().out());
        assertThat(weir("report --exact", exact, SAMPLE).ok().out()).contains("Exact");
        String sampled =
                found("--memory .*", weir("plan --error 10%", SAMPLE).ok().out());
        JsonNode report =
                weir("report --format json --seed 1", sampled, SAMPLE).ok().json();
        assertThat(sampled).endsWith("--sample " + report.get("lowest_sampling_probability"));
        assertEquals(
                1.1,
                report.at("/flows/high").asDouble()
                        / report.at("/flows/estimate").asDouble(),
                0.02);
    }
}
