package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.WholeFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The archive, unpacked read-only in a folder with a space, and run by a user with no home. */
class ReleaseIT {
    @TempDir
    static Path folder;

    private static Path top;

    @BeforeAll
    static void unpack() throws Exception {
        List<Path> archives = Run.files(Needs.ROOT.resolve("appliance/target"), ".tar.gz");
        Needs.that(!archives.isEmpty(), "a build without -Dweir.quick");
        Run.shell(
                        folder,
                        "chmod 755 . && mkdir -m 777 work && mkdir 'a b' && tar -C 'a b' --strip-components=1 -xf '"
                                + archives.get(0) + "' && chmod -R a-w 'a b'")
                .ok();
        top = folder.resolve("a b");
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
    void itHasBothPlatformsManualsCompletionAndNotices() throws Exception {
        Needs.program("aarch64-linux-gnu-gcc");
        try (JarFile kernels = new JarFile(Run.files(top.resolve("lib"), ".jar").stream()
                .filter(jar -> jar.toString().contains("jni-bindings"))
                .findAny()
                .orElseThrow()
                .toFile())) {
            assertThat(kernels.stream().map(JarEntry::getName))
                    .contains("dev/weir/internal/kernels/linux-aarch64/libweir.so");
        }
        for (String file : List.of(
                "lib/libduckdb_java.so_linux_arm64",
                "lib/libduckdb_java.so_linux_amd64",
                "deploy/weir.service",
                "LICENSE")) {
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
