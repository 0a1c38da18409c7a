package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lists and figures as an operator gets them, when the table overflows. */
class FloodIT {
    @TempDir
    Path folder;

    private static Path fault(String name) {
        return Needs.publicCaptures().resolveSibling("faults").resolve(name);
    }

    private static void assertWithinFivePercent(JsonNode rows, JsonNode right, String key, long allBytes) {
        Map<String, JsonNode> listed = new HashMap<>();
        rows.forEach(row -> listed.put(row.get(key).asText(), row.get("bytes")));
        int large = 0;
        for (JsonNode row : right) {
            double bytes = row.at("/bytes/estimate").asDouble();
            if (100 * bytes >= allBytes) {
                JsonNode figure = listed.get(row.get(key).asText());
                assertThat(figure).as(row.toString()).isNotNull();
                assertThat(figure.get("estimate").asDouble()).isBetween(0.95 * bytes, bytes);
                assertThat(figure.get("high").asDouble()).isGreaterThanOrEqualTo(bytes);
                large++;
            }
        }
        assertThat(large).isPositive();
    }

    private static void assertPossible(JsonNode figures, double packets) {
        assertThat(figures.findValues("low")).allMatch(low -> low.asDouble() >= 0);
        double flows = figures.at("/flows/estimate").asDouble();
        assertThat(flows).isLessThanOrEqualTo(packets);
        assertThat(figures.get("size_histogram"))
                .allMatch(bin -> bin.at("/flows/estimate").asDouble() <= flows);
        assertThat(figures.findParents("packets"))
                .filteredOn(row -> row.has("flows") && row.get("packets").isObject())
                .isNotEmpty()
                .allMatch(row -> row.at("/flows/estimate").asDouble()
                        <= row.at("/packets/estimate").asDouble());
    }

    @Test
    void reportsAndTheirMergeListTheLargeHostsWithPossibleFigures() {
        Path capture = fault("floods/midflood.pcap.zst");
        JsonNode right = Run.weir("report --format json", capture).ok().json();
        for (int seed = 0; seed < 8; seed++) {
            for (int shard = 1; shard <= 2; shard++) {
                JsonNode part = Run.weir(
                                "report --format json --max-flows 64 --seed",
                                seed,
                                "--shard",
                                shard + "/2",
                                capture,
                                "--save",
                                folder.resolve("part" + shard))
                        .ok()
                        .json();
                assertPossible(part, part.get("packets").asDouble());
            }
            JsonNode merged = Run.weir("merge --format json", folder.resolve("part1"), folder.resolve("part2"))
                    .ok()
                    .json();
            assertThat(merged.get("exact").asBoolean()).isFalse();
            assertPossible(merged, 63_000);
            assertWithinFivePercent(
                    merged.get("top_sources"),
                    right.get("top_sources"),
                    "ip",
                    right.get("bytes").asLong());
            assertWithinFivePercent(
                    merged.get("top_flows"),
                    right.get("top_flows"),
                    "src_ip",
                    right.get("bytes").asLong());
        }
    }

    @Test
    void aProbabilityJustUnderOneIsNotCalledExact() {
        JsonNode report = Run.weir("report --format json --sample 0.999 --seed 1", Run.SAMPLE)
                .ok()
                .json();
        assertThat(report.get("exact").asBoolean()).isFalse();
        assertThat(report.get("top_flows"))
                .isNotEmpty()
                .allMatch(flow -> flow.at("/packets/high").asDouble()
                        > flow.at("/packets/low").asDouble());
    }

    @Test
    void thePageAndQueriesListTheLargeHostsOverManyWindows() throws Exception {
        Path capture = fault("floods/afterflood.pcap.zst");
        Path exact = folder.resolve("exact");
        Path data = folder.resolve("data");
        try (Served whole = Served.start(exact, "--speed max --window 4s --replay", capture);
                Served service = Served.start(data, "--speed max --window 4s --max-flows 64 --replay", capture)) {
            whole.finished();
            JsonNode overview = service.finished().api("overview?top=25");
            long bytes = overview.at("/bytes/estimate").asLong();
            JsonNode right = Run.query(exact, "--by src_ip --top 25").get("rows");
            assertThat(overview.at("/coverage/exact").asBoolean()).isFalse();
            assertPossible(overview, 61_000);
            assertWithinFivePercent(overview.at("/top/sources"), right, "src_ip", bytes);
            assertWithinFivePercent(overview.at("/top/flows"), right, "src_ip", bytes);
            assertWithinFivePercent(Run.query(data, "--by src_ip --top 10").get("rows"), right, "src_ip", bytes);
            assertWithinFivePercent(Run.query(data, "--top 5000").get("rows"), right, "src_ip", bytes);
        }
        assertThat(Run.query(data, "--by complete").findValuesAsText("complete"))
                .containsExactlyInAnyOrder("0", "1");
        assertThat(Run.query(exact, "--by complete").findValuesAsText("complete"))
                .containsExactly("1");
    }

    /** With its flows deleted, the answer is a collector's: from the summaries alone. */
    @Test
    void aSteadyTalkerThatNoWindowRanksHighComesFirst() throws Exception {
        Path data = folder.resolve("data");
        try (Served service = Served.start(data, "--speed max --replay", fault("service/steady-talker.pcap.zst"))) {
            JsonNode first = service.finished().api("overview").at("/top/sources/0");
            assertThat(first.get("src_ip").asText()).isEqualTo("10.1.9.9");
            assertThat(first).isEqualTo(Run.query(data, "--by src_ip --top 1").at("/rows/0"));
            for (Path flows : Run.files(data, ".parquet")) {
                Files.delete(flows);
            }
            JsonNode overview = service.api("overview");
            assertThat(overview.get("top_merged").asBoolean()).isTrue();
            assertThat(overview.at("/top/sources/0")).isEqualTo(first);
        }
    }
}
