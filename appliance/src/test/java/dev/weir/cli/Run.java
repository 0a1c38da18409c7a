package dev.weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.cli.io.Console;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The outcome of a command, run in this JVM or as a process. */
record Run(int status, String out, String err) {
    static final Path SAMPLE = Needs.ROOT.resolve("examples/sample.pcap");
    static final Path LAUNCHER = Needs.ROOT.resolve("weir");

    /** Strings are split at spaces; anything else is one argument. */
    static String[] words(Object... arguments) {
        return Stream.of(arguments)
                .flatMap(word -> word instanceof String text ? Stream.of(text.split(" ")) : Stream.of(word.toString()))
                .toArray(String[]::new);
    }

    /** One argument, spaces and all. */
    static Object whole(String text) {
        return new StringBuilder(text);
    }

    static Run weir(Object... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        int status = Main.run(new Console(out, new PrintStream(err, true, UTF_8), false, false), words(arguments));
        return new Run(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    static Run process(Object... command) throws IOException, InterruptedException {
        Path out = Files.createTempFile("weir-test", ".out");
        Path err = Files.createTempFile("weir-test", ".err");
        Process process = new ProcessBuilder(words(command))
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        try {
            process.getOutputStream().close();
            assertThat(process.waitFor(3, TimeUnit.MINUTES))
                    .as("%s ends", List.of(command))
                    .isTrue();
            return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
            Files.delete(out);
            Files.delete(err);
        }
    }

    /** Runs a script in a folder, with the launcher as {@code $weir}. */
    static Run shell(Path folder, String script) throws IOException, InterruptedException {
        return process(Needs.program("bash"), "-c", whole("cd \"$1\"; weir=$2; " + script), "-", folder, LAUNCHER);
    }

    static JsonNode query(Path data, Object... options) {
        return weir(Stream.concat(Stream.of("query --format json --data", data), Stream.of(options))
                        .toArray())
                .ok()
                .json();
    }

    static double total(Path data, String measure) {
        return query(data).get(measure).get("estimate").asDouble();
    }

    /** The files under a folder whose names end so, in order. */
    static List<Path> files(Path folder, String ending) throws IOException {
        try (Stream<Path> all = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
            return all.filter(
                            file -> Files.isRegularFile(file) && file.toString().endsWith(ending))
                    .sorted()
                    .toList();
        }
    }

    Run ok() {
        assertThat(status).as(err).isZero();
        return this;
    }

    JsonNode json() {
        return parse(out);
    }

    static JsonNode parse(String json) {
        try {
            return new ObjectMapper().readTree(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** CSV rows without the header. */
    List<String[]> rows() {
        return out.lines().skip(1).map(line -> line.split(",")).toList();
    }

    double sum(int column) {
        return rows().stream()
                .mapToDouble(row -> Double.parseDouble(row[column]))
                .sum();
    }
}
