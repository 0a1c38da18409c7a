package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.WholeFiles;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The archive, unpacked read-only in a folder with a space, and run by a user with no home. */
class ReleaseIT {
    private static final String MACHINE = System.getProperty("os.arch").replace("amd64", "x86_64");

    @TempDir
    static Path folder;

    private static Path top;

    @BeforeAll
    static void unpack() throws Exception {
        Path archive = built("-" + MACHINE + ".tar.gz");
        Run.shell(
                        folder,
                        "chmod 755 . && mkdir -m 777 work && mkdir 'a b' && tar -C 'a b' --strip-components=1 -xf '"
                                + archive + "' && chmod -R a-w 'a b'")
                .ok();
        top = folder.resolve("a b");
    }

    private static Path built(String ending) throws IOException {
        List<Path> files = Run.files(Needs.ROOT.resolve("appliance/target"), ending);
        Needs.that(!files.isEmpty(), "a build without -Dweir.quick");
        assertThat(files).hasSize(1);
        return files.get(0);
    }

    @AfterAll
    static void allowDeleting() throws Exception {
        Run.shell(folder, "chmod -R u+w .");
    }

    /** This one, and the newest that is installed. */
    static Stream<String> jdks() throws IOException {
        Stream<Path> others = WholeFiles.list(Path.of("/usr/lib/jvm")).stream()
                .filter(jdk -> jdk.getFileName().toString().matches("\\D*-2[1-9]-.*")
                        && Files.exists(jdk.resolve("bin/javac")));
        return Stream.concat(
                Stream.of(System.getProperty("java.home")),
                others.sorted(Comparator.reverseOrder()).limit(1).map(Path::toString));
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void itRunsWithNoWarning(String jdk) throws Exception {
        String user = System.getProperty("user.name").equals("root")
                ? Needs.program("setpriv") + " --reuid=65534 --regid=65534 --clear-groups"
                : "";
        Files.writeString(folder.resolve("use.sh"), """
                set -e
                PATH="$1/bin:$PATH" sample=$1/examples/sample.pcap
                cd "$(mktemp -d -p work)"
                weir report "$sample" --format json > report.json
                XDG_CACHE_HOME=$PWD/cache weir --version > /dev/null
                XDG_CACHE_HOME=$PWD/cache weir report "$sample" --format json | cmp - report.json
                test -s cache/weir/start-*/weir.jsa
                export CACHE_DIRECTORY=$PWD/hashes
                weir keygen -o key
                weir serve --replay "$sample" --speed max --data data --listen 127.0.0.1:0 2> serve.log & serve=$!
                weir node --key key --dir "$1/examples" --listen 127.0.0.1:0 2> node.log & node=$!
                until grep -q ended serve.log && grep -q listening node.log; do kill -0 $serve $node; sleep 1; done
                weir fetch sample.pcap --key key --peer "$(sed 's/.* on //' node.log)" > /dev/null
                weir query --data data --by src_ip > top.txt
                XDG_CACHE_HOME=$PWD/cache weir query --data data --by src_ip | cmp - top.txt
                test -s cache/weir/start-*/query.jsa
                kill $serve $node
                wait
                cmp sample.pcap "$sample"
                grep -hv '^weir: \\(metering\\|the replay\\|serving\\)' serve.log node.log >&2 || cat report.json
                """);
        Run run = Run.shell(
                folder,
                user + " env -i PATH=/usr/bin:/bin HOME=/nonexistent JAVA_HOME=" + jdk + " sh use.sh '" + top + "'");
        assertThat(run.err()).isEmpty();
        assertThat(run.ok().json().get("kernels").asText()).startsWith("native");
    }

    @Test
    void theFirstStartArchivesClassesAndTellsNoWebhookOfTheSample() throws Exception {
        try (ServerSocketChannel webhook = ServerSocketChannel.open()) {
            webhook.bind(new InetSocketAddress("127.0.0.1", 0)).configureBlocking(false);
            Run.shell(folder, """
                    set -e
                    export XDG_CACHE_HOME=$PWD/work/cache WEIR_ALERT_WEBHOOK=http://127.0.0.1:%d/
                    for command in flows serve fetch; do 'a b/weir' $command 2> /dev/null || test $? = 2; done
                    """.formatted(webhook.socket().getLocalPort())).ok();
            assertThat(webhook.accept()).isNull();
        }
        assertThat(Run.shell(folder, "cd work/cache/weir/start-*; find . -type f -size +1M | sort")
                        .out())
                .isEqualTo("./fleet.jsa\n./flows.jsa\n./serve.jsa\n");
    }

    @ParameterizedTest
    @CsvSource({"x86_64, amd64, 62", "aarch64, arm64, 183"})
    void eachArchiveIsSmallAndHasTheLibrariesOfItsCpuAlone(String machine, String duckdb, int elfMachine)
            throws Exception {
        Needs.program("aarch64-linux-gnu-gcc");
        Path archive = built("-" + machine + ".tar.gz");
        assertThat(Files.size(archive)).isLessThan(110_000_000);
        List<String> libraries = new ArrayList<>();
        try (TarArchiveInputStream tar =
                new TarArchiveInputStream(new GZIPInputStream(Files.newInputStream(archive), 1 << 16))) {
            for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
                if (entry.getName().contains(".so")) {
                    libraries.add(entry.getName().replaceAll(".*/lib|-[0-9].*", ""));
                    assertThat(tar.readNBytes(20)[18] & 0xFF)
                            .as(entry.getName())
                            .isEqualTo(elfMachine);
                }
            }
        }
        assertThat(libraries)
                .hasSize(9)
                .contains("duckdb_java.so_linux_" + duckdb, "weir.so", "jnidispatch.so", "zstd-jni")
                .anyMatch(name -> name.startsWith("rocksdbjni"));
    }

    @Test
    void thePackageHasTheUnitTheSettingsTheManualsAndAProgramThatRuns() throws Exception {
        Run.shell(folder, Needs.program("dpkg-deb") + " -R '" + built(".deb") + "' work/deb")
                .ok();
        Path deb = folder.resolve("work/deb");
        assertThat(deb.resolve("lib/systemd/system/weir.service"))
                .content()
                .contains("\nUser=weir\n", "\nProtectSystem=strict\n", "\nExecStart=/usr/bin/weir serve")
                .doesNotContain("DynamicUser", "/opt");
        assertThat(deb.resolve("DEBIAN/conffiles")).hasContent("/etc/weir/weir.conf");
        assertThat(deb.resolve("etc/weir/weir.conf")).content().contains("\ninterface = any\n");
        assertThat(deb.resolve("usr/share/man/man1/weir-serve.1.gz")).isNotEmptyFile();
        assertThat(deb.resolve("usr/share/bash-completion/completions/weir")).isNotEmptyFile();
        Run report = Run.shell(
                deb,
                "md5sum --quiet -c DEBIAN/md5sums && XDG_CACHE_HOME=/dev/null usr/bin/weir report"
                        + " usr/share/doc/weir/examples/sample.pcap --format json");
        assertThat(report.ok().json().get("packets").asLong()).isEqualTo(3300);
    }

    @Test
    void aJavaWithoutTheCompilerIsToldWhatToInstallBeforeAnythingIsStored() throws Exception {
        Run run = Run.shell(
                folder,
                "XDG_CACHE_HOME=/dev/null WEIR_JAVA_OPTIONS=--limit-modules=java.se,jdk.unsupported 'a b/weir' serve"
                        + " --replay 'a b/examples/sample.pcap' --listen 127.0.0.1:0 --data work/none");
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).hasLineCount(1).contains("lacks the module jdk.compiler", "default-jdk-headless");
        assertThat(folder.resolve("work/none")).doesNotExist();
    }

    @Test
    void itHasManualsCompletionAndNotices() throws Exception {
        for (String file : List.of("deploy/weir.service", "LICENSE")) {
            assertThat(top.resolve(file)).isNotEmptyFile();
        }
        for (String command : Main.allCommands().getSubcommands().keySet()) {
            assertThat(top.resolve("share/man/man1/weir-" + command + ".1"))
                    .content()
                    .contains("\\-\\-help", "weir " + command);
        }
        String complete =
                "source 'a b/share/bash-completion/completions/weir'; COMP_WORDS=(weir report --sha); COMP_CWORD=2;"
                        + " COMP_LINE='weir report --sha'; _complete_weir; echo ${COMPREPLY[@]}";
        assertThat(Run.shell(folder, complete).out()).contains("--shard");
        String notices = Files.readString(top.resolve("NOTICE.md"));
        for (Path jar : Run.files(top.resolve("lib"), ".jar")) {
            String family = jar.getFileName().toString().split("[-_]")[0];
            assertThat(family.matches("engine|jni") || notices.contains("`" + family))
                    .as(jar.toString())
                    .isTrue();
        }
    }
}
