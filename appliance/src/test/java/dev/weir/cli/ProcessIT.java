package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Signals, the JVM's own failures, the log, and a temporary folder that is of no use. */
class ProcessIT {
    @TempDir
    Path folder;

    private static void hangUp(Started server) throws Exception {
        Run.process("sh -c", Run.whole("kill -HUP " + server.process.pid())).ok();
    }

    private static Served.Reply status(Served server, String token) throws Exception {
        return server.ask("GET /api/v1/status", "Host: 127.0.0.1", "Authorization: Bearer " + token);
    }

    @Test
    void theServiceReloadsAllOrNothingAndLogsNoToken() throws Exception {
        Path token = Files.writeString(folder.resolve("token"), "first-secret");
        String start = "token-file = " + token + "\nwindow = 1s\n";
        Path config = Files.writeString(folder.resolve("weir.conf"), start);
        Path data = folder.resolve("data");
        try (Served service = Served.start(data, "--verbose --replay - --speed max --config", config)) {
            service.ready();
            Files.writeString(token, "second-secret");
            Files.writeString(config, start + "retain = soon\n");
            hangUp(service);
            service.awaitLog("weir: not reloaded, so the earlier settings stay: " + config + ": line 3");
            assertThat(Run.parse(status(service, "first-secret").body())
                            .at("/faults/0/part")
                            .asText())
                    .isEqualTo("config");
            assertThat(service.get("/healthz").status()).isEqualTo(200);

            Files.writeString(config, start + "retain-size = 1\nmemory = 64M\n");
            hangUp(service);
            service.awaitLog("weir: reloaded");
            assertThat(service.log()).contains("a restart is needed for the change to --memory\n");
            assertThat(status(service, "first-secret").status()).isEqualTo(401);
            assertThat(Run.parse(status(service, "second-secret").body()).get("faults"))
                    .isEmpty();

            Path capture = folder.resolve("a.pcap");
            Run.weir("synth --flows 200 --duration 4s -o", capture).ok();
            try (OutputStream feed = service.process.getOutputStream()) {
                Files.copy(capture, feed);
            }
            assertThat(service.finished().stop()).isZero();
            assertThat(Run.files(data.resolve("windows"), ".parquet")).hasSize(1);
            assertThat(service.log()).contains("Java ", "jetty-server-", "org.eclipse.jetty", "    at dev.weir.");
            assertThat(service.log()).doesNotContain("-secret");
        }
    }

    /** The config file is a pipe, so the signal is sure to come before any library has loaded. */
    @Test
    void aStopDuringTheStartIsClean() throws Exception {
        Run run = Run.shell(
                folder,
                "mkfifo conf; $weir serve --config conf --data data --listen 127.0.0.1:0 --speed max --replay "
                        + Run.SAMPLE + " & exec 3> conf; kill $!; sleep 0.2; exec 3>&-; wait $!");
        assertThat(run.ok().err()).doesNotContain("error", "Exception", "Shutdown");
    }

    @Test
    void aStudyThatIsStoppedSaysSo() throws Exception {
        Path list = Files.writeString(folder.resolve("list"), "127.0.0.1:" + Nfcapd.freePort() + "\n");
        Path log = folder.resolve("study.csv");
        try (Started probe = new Started(Run.LAUNCHER, "probe --interval 1s", list, "-o", log)) {
            Started.await("the study's log", () -> Files.exists(log) || !probe.process.isAlive());
            assertThat(probe.stop()).isZero();
            assertThat(probe.log()).contains("the same command goes on");
        }
    }

    @Test
    void aJvmThatCannotStartOrRunsOutOfMemoryGivesTwo() throws Exception {
        assertThat(Run.shell(folder, "WEIR_JAVA_OPTIONS=-Xnonsense $weir --version"))
                .isEqualTo(new Run(2, "", "weir: Java cannot start: Unrecognized option: -Xnonsense\n"));
        Run limited = Run.shell(folder, "ulimit -v 200000; $weir --version");
        assertThat(limited.status()).isEqualTo(2);
        assertThat(limited.err()).startsWith("weir: Java cannot start: ").hasLineCount(1);
        Run old = Run.shell(
                folder,
                "mkdir -p old/bin; cp /bin/false old/bin/java; echo 'JAVA_VERSION=\"11.0.2\"' > old/release;"
                        + " JAVA_HOME=$PWD/old $weir --version");
        assertThat(old.status()).isEqualTo(2);
        assertThat(old.err()).contains("Java 17 or later is needed", "is 11.0.2");
        Run full = Run.shell(folder, "seq 3000000 | WEIR_JAVA_OPTIONS='-Xms6m -Xmx6m -Xmn1m' $weir sketch - -o s");
        assertThat(full.status()).isEqualTo(2);
        assertThat(full.err()).startsWith("weir: out of memory").hasLineCount(1);
    }

    /** In a mount namespace of its own, the JVM's temporary folder and home are read-only and allow no programs. */
    @Test
    void nativeLibrariesNeedNoTemporaryFolder() throws Exception {
        Needs.that(Run.process(Needs.program("unshare"), "-m true").status() == 0, "the right to make namespaces");
        Needs.nativeKernels();
        Path barred = Files.createDirectory(folder.resolve("barred"));
        Path script = Files.writeString(folder.resolve("barred.sh"), """
                mount -t tmpfs -o ro,noexec none "$1"
                export XDG_CACHE_HOME="$1" WEIR_JAVA_OPTIONS="-Djava.io.tmpdir=$1 -Duser.home=$1"
                shift
                exec "$@"
                """);
        List<Object> wrapper = List.of("unshare -m sh -e", script, barred);
        Path data = folder.resolve("data");
        try (Served service = Served.under(wrapper, data, "--kernels native --speed max --replay", Run.SAMPLE)) {
            service.finished().api("overview?port=443");
            assertThat(mapped(service)).contains("libjnidispatch", "libweir", "libzstd-jni", "libduckdb");
            assertThat(mapped(service)).doesNotContain("libnetty");
            assertThat(service.stop()).as(service.log()).isZero();
            assertThat(service.log()).hasLineCount(2);
        }
        Path key = folder.resolve("key");
        Run.weir("keygen -o", key).ok();
        try (Started node = new Started(
                "unshare -m sh -e",
                script,
                barred,
                Run.LAUNCHER,
                "node --listen 127.0.0.1:0 --key",
                key,
                "--dir",
                data)) {
            node.awaitLog("listening on");
            assertThat(mapped(node)).contains("libnetty_tcnative");
            Files.writeString(key, "another");
            hangUp(node);
            node.awaitLog("reloaded");
            assertThat(node.log()).contains("a restart is needed for the change to --key");
            assertThat(node.stop()).isZero();
        }
    }

    private static String mapped(Started started) throws Exception {
        return Files.readString(Path.of("/proc/" + started.process.pid() + "/maps"));
    }
}
