package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries of a replayed capture, against sums over the CSV of {@code weir flows}. */
class QueryIT {
    @TempDir
    static Path folder;

    private static Path capture;
    private static Path data;
    private static Path sampled;
    private static List<String[]> flows;

    @BeforeAll
    static void replay() throws Exception {
        capture = folder.resolve("a.pcap");
        // DuckDB would take these characters for a pattern or the end of a name.
        data = folder.resolve("it's [1]*");
        sampled = folder.resolve("sampled");
        Run.weir("synth --flows 20k --max-size 3000 --flood 30k --ipv6 0.3 --duration 5m -o", capture)
                .ok();
        flows = Run.weir("flows --window 60s", capture).rows();
        try (Served exact = Served.start(data, "--speed max --replay", capture);
                Served small = Served.start(sampled, "--speed max --max-flows 1000 --seed 1 --replay", capture)) {
            exact.finished();
            small.finished();
        }
    }

    private static void assertSelects(String options, Predicate<String[]> wanted) {
        List<String[]> matching = flows.stream().filter(wanted).toList();
        JsonNode total = Run.query(data, options);
        assertThat(matching).as(options).isNotEmpty();
        assertThat(total.at("/flows/estimate").asInt()).as(options).isEqualTo(matching.size());
        for (String bound : List.of("estimate", "low", "high")) {
            assertThat(total.get("bytes").get(bound).asLong())
                    .isEqualTo(matching.stream()
                            .mapToLong(row -> Long.parseLong(row[6]))
                            .sum());
        }
    }

    @Test
    void filtersAndRangesSelectTheRightFlows() {
        String[] four =
                flows.stream().filter(row -> row[0].contains(".")).findFirst().orElseThrow();
        String six =
                flows.stream().filter(row -> row[0].contains(":")).findFirst().orElseThrow()[0];
        String network = four[1].replaceFirst("\\d+$", "");
        assertSelects("--last 1d", row -> true);
        assertSelects("--src-ip " + six, row -> row[0].equals(six));
        assertSelects("--ip " + four[0], row -> row[0].equals(four[0]) || row[1].equals(four[0]));
        assertSelects("--dst-ip " + network + "77/24", row -> row[1].startsWith(network));
        assertSelects("--ip ::/0", row -> row[0].contains(":"));
        assertSelects("--ip 0.0.0.0/0 --protocol UDP", row -> row[0].contains(".") && row[2].equals("17"));
        assertSelects("--ip-version 6 --tcp-flags 0,2", row -> row[0].contains(":") && row[9].matches("[02]"));
        assertSelects("--dst-port 53,440-449", row -> row[4].matches("53|44\\d"));
        assertSelects(
                "--port 443 --protocol 6",
                row -> row[2].equals("6") && List.of(row[3], row[4]).contains("443"));
        assertSelects(
                "--from 2026-01-01T00:01:30Z --to 2026-01-01T00:03:00Z",
                row -> row[7].matches("2026-01-01T00:0[12].*"));
    }

    @Test
    void groupsAreSummedAndRanked() {
        Map<String, Long> expected = flows.stream()
                .collect(Collectors.toMap(row -> row[1] + " " + row[4], row -> Long.parseLong(row[5]), Long::sum));
        List<String[]> rows = Run.weir("query --by dst_ip,dst_port --sort packets --format csv --data", data)
                .rows();
        assertThat(rows.stream().collect(Collectors.toMap(row -> row[0] + " " + row[1], row -> Long.parseLong(row[5]))))
                .isEqualTo(expected);
        assertThat(rows.stream().map(row -> -Long.parseLong(row[5])).toList()).isSorted();
        assertThat(Run.weir("query --by dst_ip,dst_port --sort packets --top 3 --data", data)
                        .out())
                .contains("Exact", "5 windows", rows.get(2)[0]);
    }

    @Test
    void sampledSumsCarryIntervalsAroundTheTruth() {
        for (String options : List.of("--last 1d", "--protocol tcp", "--ip ::/0")) {
            JsonNode truth = Run.query(data, options);
            JsonNode estimates = Run.query(sampled, options);
            assertThat(estimates.at("/coverage/exact").asBoolean()).isFalse();
            assertThat(estimates.at("/flows/low").asDouble())
                    .isLessThan(estimates.at("/flows/high").asDouble());
            for (String measure : List.of("packets", "bytes", "flows")) {
                JsonNode sum = estimates.get(measure);
                // Twice the 95% margin is four standard errors.
                double margin = sum.get("high").asDouble() - sum.get("low").asDouble();
                assertThat(sum.get("estimate").asDouble())
                        .isCloseTo(truth.get(measure).get("estimate").asDouble(), within(margin));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--protocol udp",
                "--by flow --ip ::/0",
                "--by port --format csv",
                "--format json",
                "--sql SELECT(max(bytes))FROM\"flows\""
            })
    void theLaunchersShortClassPathGivesTheSameAnswers(String options) throws Exception {
        // Sampled sums differ in their last digits from run to run, which only text rounds away.
        Path store = options.equals("--protocol udp") ? sampled : data;
        assertThat(Run.process(Run.LAUNCHER, "query --data", store, options)
                        .ok()
                        .out())
                .isEqualTo(Run.weir("query --data", store, options).ok().out());
    }

    @Test
    void parquetFromFlowsHasTheColumnsOfTheCsv() {
        Path file = folder.resolve("flows.parquet");
        Run.weir("flows --window 60s", capture, "-o", file).ok();
        String columns = "src_ip, dst_ip, protocol, src_port, dst_port, packets, bytes, epoch_ns(first_seen)";
        Run read = Run.weir(
                "query --format csv --data", data, "--sql", Run.whole("SELECT " + columns + " FROM '" + file + "'"));
        assertThat(read.ok().out().lines().skip(1).toList())
                .isEqualTo(flows.stream()
                        .map(row -> String.join(",", Arrays.copyOf(row, 7)) + ","
                                + ChronoUnit.NANOS.between(Instant.EPOCH, Instant.parse(row[7])))
                        .toList());
    }

    @Test
    void sqlSeesTheFilterAndItsTextStaysText() {
        String sql = "SELECT count(DISTINCT protocol) AS n, '=1+1' AS a, 'x,\"y' AS b, -5 AS c FROM flows";
        assertThat(Run.weir("query --protocol udp --format csv --data", data, "--sql", Run.whole(sql))
                        .out()
                        .lines())
                .containsExactly("n,a,b,c", "1,'=1+1,\"x,\"\"y\",-5");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--ip 10.0.0.0/33 | prefix length",
                "--ip 1;DROP | not an IP address",
                "--port 9-1 | not a port",
                "--by colour | not one of",
                "--from yesterdy | yesterdy",
                "--sql SELEC | syntax error",
                "--top 0 | at least 1"
            })
    void aBadQuestionGetsOneLine(String options, String cause) {
        Run run = Run.weir("query --data", data, options);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).hasLineCount(1).contains(cause);
    }

    @Test
    void aDamagedWindowIsNamedAndLeftOut(@TempDir Path copy) throws Exception {
        Run.process("cp -rT", sampled, copy).ok();
        Path summary = Run.files(copy, ".json").get(1);
        Files.writeString(summary, Files.readString(summary).replaceFirst("\"packets\":", "\"packets\":1"));
        Run run = Run.weir("query --format json --data", copy);
        assertThat(run.status()).isEqualTo(3);
        assertThat(run.err()).contains(summary + ": damaged");
        assertThat(run.json().at("/coverage/windows").asInt()).isEqualTo(4);
        assertThat(run.json().at("/coverage/gaps/0/cause").asText()).isEqualTo("missing");
    }
}
