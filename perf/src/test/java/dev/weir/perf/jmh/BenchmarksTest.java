package dev.weir.perf.jmh;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** That every benchmark runs, once and on small input. No time is judged here. */
class BenchmarksTest {
    @Test
    @EnabledIfSystemProperty(named = "weir.full", matches = "true", disabledReason = "needs -Dweir.full=true")
    void eachRuns() throws RunnerException {
        var options = new OptionsBuilder()
                .mode(Mode.SingleShotTime)
                .forks(0)
                .warmupIterations(0)
                .measurementIterations(1)
                .param("packets", "200000")
                .param("keys", "10000")
                .param("members", "10")
                .param("differences", "1000")
                .param("filter", "blocked", "classic", "guava")
                .verbosity(VerboseMode.SILENT)
                .shouldFailOnError(true);
        assertThat(new Runner(options.build()).run())
                .extracting(result -> result.getParams().getBenchmark().replaceAll(".*\\.(\\w+)Benchmark.*", "$1"))
                .contains("Meter", "Bloom", "MinWise", "Tree", "Xor", "Fountain", "Ring");
    }
}
