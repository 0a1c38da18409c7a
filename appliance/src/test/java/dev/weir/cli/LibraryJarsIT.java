package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import dev.weir.internal.kernels.Kernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The library's jars, as another program uses them. */
class LibraryJarsIT {
    /** What docs/example is left with after its exclusions. */
    private static final String METER = "engine|jni-bindings|agrona|jna|jspecify";

    private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");

    @TempDir
    Path folder;

    private static List<Path> jars(Path place, String pattern) throws IOException {
        try (Stream<Path> files = Files.list(place)) {
            return files.filter(file -> file.getFileName().toString().matches(pattern))
                    .toList();
        }
    }

    private static List<Path> libraries(String names) throws IOException {
        return jars(Needs.ROOT.resolve("appliance/target/lib"), "(" + names + ")-[0-9].*\\.jar");
    }

    private static String modulePath(String names) throws IOException {
        return libraries(names).stream().map(Path::toString).collect(Collectors.joining(":"));
    }

    @Test
    void theMeterNeedsFiveJarsOfUnderFiveMegabytes() throws IOException {
        List<Path> jars = libraries(METER);

        assertThat(jars).hasSize(5);
        assertThat(jars.stream().mapToLong(jar -> jar.toFile().length()).sum()).isLessThan(5_000_000);
    }

    @Test
    void aModularProgramMetersWithThoseAndReadsZstdWithOneMore() throws Exception {
        Path classes = compileExampleAsModule();
        Path packed = Files.write(folder.resolve("a.pcap.zst"), Zstd.compress(Files.readAllBytes(Run.SAMPLE)));

        Run plain = runModule(classes, METER, Run.SAMPLE);
        Run lacking = runModule(classes, METER, packed);
        Run unpacking = runModule(classes, METER + "|zstd-jni", packed);

        assertThat(plain.ok().out()).contains("estimate=1336.0").hasLineCount(11);
        assertThat(lacking.err()).contains("the library com.github.luben:zstd-jni did not load");
        assertThat(unpacking.ok().out()).isEqualTo(plain.out());
    }

    private Path compileExampleAsModule() throws IOException {
        String example = Files.readString(Needs.ROOT.resolve("docs/example/src/main/java/TopFlows.java"));
        // The choice of native kernels fails where the library inside the jar is not found.
        String source = "package app;" + example.replace(".builder()", ".builder().kernels(dev.weir.KernelChoice.%s)");
        Path main = Files.writeString(
                folder.resolve("TopFlows.java"),
                source.formatted(Kernels.loadNative().isPresent() ? "NATIVE" : "JAVA"));
        Path module = Files.writeString(
                folder.resolve("module-info.java"),
                "module app { requires dev.weir.engine; requires dev.weir.bindings; }");
        Path classes = folder.resolve("classes");
        String[] arguments = {"-p", modulePath(METER), "-d", classes.toString(), module.toString(), main.toString()};
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();
        return classes;
    }

    private static Run runModule(Path classes, String libraries, Path capture) throws Exception {
        return Run.process(
                JAVA,
                "-XX:TieredStopAtLevel=1 --add-opens=java.base/jdk.internal.misc=org.agrona",
                "--add-modules=ALL-MODULE-PATH -p",
                Path.of(classes + ":" + modulePath(libraries)),
                "-m app/app.TopFlows",
                capture);
    }

    @Test
    void theJavadocJarHasThePublicClassesAndTheSourcesJarsHaveAll() throws IOException {
        assertThat(entries("engine", "javadoc"))
                .contains("dev/weir/flow/FlowMeter.html", "dev/weir/export/CommunityId.html")
                .noneMatch(name -> name.contains("internal"));
        assertThat(entries("engine", "sources"))
                .contains("dev/weir/flow/FlowMeter.java", "dev/weir/internal/Platform.java");
        assertThat(entries("jni-bindings", "sources")).contains("dev/weir/internal/kernels/Kernels.java");
    }

    private static List<String> entries(String module, String classifier) throws IOException {
        List<Path> found = jars(Needs.ROOT.resolve(module + "/target"), ".*-" + classifier + "\\.jar");
        Needs.that(!found.isEmpty(), "the " + classifier + " jar of " + module + ", which -Dweir.quick leaves out");
        try (ZipFile jar = new ZipFile(found.get(0).toFile())) {
            return jar.stream().map(ZipEntry::getName).toList();
        }
    }
}
