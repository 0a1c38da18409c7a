package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.internal.web.SampleMetrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Grafana dashboard and the Prometheus rules, against promtool and the metrics that Weir gives. */
class MonitoringFilesTest {
    private static final Path RULES = Needs.ROOT.resolve("deploy/prometheus/weir-rules.yml");
    private static final Path RULE_TESTS = RULES.resolveSibling("weir-rules-test.yml");

    @TempDir
    Path folder;

    private static JsonNode dashboard() throws IOException {
        return Run.parse(Files.readString(Needs.ROOT.resolve("deploy/grafana/weir.json")));
    }

    private static List<String> matches(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    private static Map<String, Set<String>> labelsByMetric() throws Exception {
        Map<String, Set<String>> labels = new HashMap<>();
        for (String line : matches("(?m)^(weir_.*)", SampleMetrics.ofService() + SampleMetrics.ofCollector())) {
            labels.computeIfAbsent(line.split("[{ ]", -1)[0], name -> new HashSet<>(Set.of("instance")))
                    .addAll(matches("(\\w+)=\"", line));
        }
        return labels;
    }

    @Test
    void everyQueryNamesOnlyMetricsAndLabelsThatExist() throws Exception {
        Map<String, Set<String>> exposed = labelsByMetric();
        List<String> rules = matches("(?s)- alert: (.*?)description:", Files.readString(RULES));
        List<String> targets =
                dashboard().findParents("expr").stream().map(JsonNode::toString).toList();
        for (List<String> queries : List.of(rules, targets)) {
            assertThat(queries).hasSizeGreaterThan(15).allSatisfy(query -> {
                List<String> metrics = matches("(weir_\\w+)", query);
                assertThat(exposed.keySet()).containsAll(metrics);
                Set<String> labels = new HashSet<>(Set.of("instance", "job"));
                metrics.forEach(metric -> labels.addAll(exposed.get(metric)));
                assertThat(labels)
                        .containsAll(matches("(?:\\$labels\\.|\\{\\{)(\\w+)", query))
                        .containsAll(matches("[{,](\\w+)[=!]", query));
            });
        }
    }

    @Test
    void theRulesAreSoundAndEachFiresWhenItShould() throws Exception {
        assertThat(matches("\\{alertname: (\\w+)", Files.readString(RULE_TESTS)))
                .isEqualTo(matches("- alert: (\\w+)", Files.readString(RULES)));
        String promtool = Needs.program("promtool");
        Run.process(promtool, "check rules", RULES).ok();
        Run.process(promtool, "test rules", RULE_TESTS).ok();
    }

    @Test
    void prometheusParsesEveryQueryOfTheDashboard() throws Exception {
        List<Map<String, String>> rules = dashboard().findValuesAsText("expr").stream()
                .map(query -> Map.of("record", "panel", "expr", query.replace("$__rate_interval", "5m")))
                .toList();
        // JSON is YAML too.
        Path file = folder.resolve("panels.yml");
        new ObjectMapper().writeValue(file.toFile(), Map.of("groups", List.of(Map.of("name", "all", "rules", rules))));
        assertThat(Run.process(Needs.program("promtool"), "check rules --lint=none", file)
                        .ok()
                        .out())
                .contains(rules.size() + " rules found");
    }

    @Test
    void theMetricsKeepPrometheussConventions() throws Exception {
        Needs.program("promtool");
        Files.writeString(folder.resolve("service"), SampleMetrics.ofService());
        Files.writeString(folder.resolve("collector"), SampleMetrics.ofCollector());
        Run.shell(folder, "promtool check metrics <service && promtool check metrics <collector")
                .ok();
    }

    @Test
    void aCollectorsBadFileIsNotAFaultOfKafka() throws Exception {
        assertThat(SampleMetrics.ofCollector())
                .contains("weir_faults{part=\"config\"} 1.0", "weir_faults{part=\"kafka\"} 0.0");
    }
}
