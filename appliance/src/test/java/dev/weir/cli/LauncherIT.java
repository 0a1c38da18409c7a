package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged program, as a process. */
class LauncherIT {
    @TempDir
    Path folder;

    @Test
    void worksThroughSymlinksFromAnyFolderInAnyLocale() throws Exception {
        Files.copy(Run.SAMPLE, folder.resolve("sample"));
        Run run = Run.shell(
                folder,
                "mkdir 'a b'; ln -s \"$weir\" first; ln -s ../first 'a b/second'; name=$(printf 'caf\\303\\251.pcap');"
                        + " mv sample \"$name\"; LC_ALL=C 'a b/second' report \"$name\"; s=$?; rm \"$name\"; exit $s");
        assertThat(run.ok().out()).startsWith("café.pcap\n").contains("3,300");
        assertThat(run.err()).doesNotContain("building");
    }

    @Test
    void readsPipesAndStopsQuietlyWhenItsReaderLeaves() throws Exception {
        Run both = Run.shell(
                folder, "$weir synth --packets 900 | gzip | $weir report - <($weir synth --packets 100) --format json");
        assertThat(both.ok().json().get("packets").asLong()).isEqualTo(1000);
        Run head = Run.shell(
                folder, "set -o pipefail; $weir synth -o a.pcap && $weir flows a.pcap --kernels java | head -n 1");
        assertThat(head.ok().out()).startsWith("src_ip,").hasLineCount(1);
        assertThat(head.err()).isEmpty();
    }

    @Test
    void aFullDiskIsOneLine() throws Exception {
        Needs.that(Files.exists(Path.of("/dev/full")), "/dev/full");
        Run run = Run.process(Run.LAUNCHER, "flows --kernels java", Run.SAMPLE, "-o /dev/full");
        assertThat(run).isEqualTo(new Run(2, "", "weir: /dev/full: cannot write: No space left on device\n"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"csv", "ipfix", "parquet"})
    void aWriteThatFailsHalfwayLeavesTheOldFileAndNothingElse(String format) throws Exception {
        Run.weir("synth --packets 1k --flood 150k -o", folder.resolve("a.pcap")).ok();
        Path old = Files.writeString(folder.resolve("out." + format), "old");
        Run run = Run.shell(folder, "ulimit -f 300; $weir flows a.pcap --kernels java -o out." + format);
        assertThat(run).isEqualTo(new Run(2, "", "weir: out." + format + ": cannot write: File too large\n"));
        assertThat(Run.files(folder, "")).containsExactlyInAnyOrder(folder.resolve("a.pcap"), old);
        assertThat(old).hasContent("old");
    }

    @Test
    @EnabledIfSystemProperty(named = "weir.long", matches = "true")
    void withoutACompilerItBuildsAndSaysOnceThatItRunsOnJava() throws Exception {
        Needs.program("mvn");
        String copy = "tar -C \"${weir%/*}\" --exclude=target --exclude=.git -cf - . | tar -xf -; export CC=absent; ";
        Run first = Run.shell(folder, copy + "./weir report examples/sample.pcap --format json")
                .ok();
        assertThat(first.json().get("kernels").asText()).isEqualTo("java");
        assertThat(first.err()).contains("building").containsOnlyOnce("Java kernels");
        Run insisting = Run.shell(folder, "./weir report examples/sample.pcap --kernels native");
        assertThat(insisting.status()).isEqualTo(2);
        assertThat(insisting.err()).hasLineCount(1).contains("no native library");
    }

    @Test
    void libpcapIsNeededOnlyForAFilter() throws Exception {
        String report = "WEIR_LIBPCAP=/absent.so $weir report --kernels java " + Run.SAMPLE;
        Run.shell(folder, report).ok();
        assertThat(Run.shell(folder, report + " --filter tcp").err())
                .hasLineCount(1)
                .contains("apt install libpcap");
    }

    @Test
    void anEmbedderWithoutTheJvmOptionIsToldItsName() throws Exception {
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        Run run = Run.process(
                java, "-cp", Needs.ROOT.resolve("appliance/target/weir.jar"), "dev.weir.cli.Main report", Run.SAMPLE);
        assertThat(run.err()).contains("--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED");
    }

    @Test
    void theManualsEmbeddingExampleRuns() throws Exception {
        String manual = Files.readString(Needs.ROOT.resolve("docs/embedding.md"));
        Path source = Files.writeString(folder.resolve("TopFlows.java"), manual.split("```(java)?")[1]);
        Run run = Run.process(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED -cp",
                Needs.ROOT.resolve("appliance/target/lib/*"),
                source,
                Run.SAMPLE);
        assertThat(run.ok().out()).contains("estimate=1336.0").hasLineCount(11);
    }

    @ParameterizedTest
    @ValueSource(strings = {"report", "flows"})
    void memoryStaysWithinTheBudgetPlus200MegabytesAndIsFlat(String command) throws Exception {
        long once = peakBytes(command, 1_000_000);
        long tenTimes = peakBytes(command, 10_000_000);
        assertThat(Math.max(once, tenTimes)).isLessThan((32L << 20) + 200_000_000);
        // The compilers' own memory varies by a few megabytes. Two bytes a packet would be 18 here.
        assertThat(tenTimes).isLessThan(once + 15_000_000);
    }

    private long peakBytes(String command, int flood) throws Exception {
        String script = "$weir synth --flows 20k --flood %d | %s -f %%M -o peak $weir %s - --memory 32M -o /dev/null";
        Run run = Run.shell(folder, script.formatted(flood, Needs.program("time"), command))
                .ok();
        assertThat(run.err()).contains("filled");
        return 1024 * Long.parseLong(Files.readString(folder.resolve("peak")).strip());
    }
}
