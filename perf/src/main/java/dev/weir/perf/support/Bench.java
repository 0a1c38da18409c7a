package dev.weir.perf.support;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A scratch folder in which whole programs are run and measured. */
public final class Bench implements AutoCloseable {
    /** One finished process, by GNU time. */
    public record Run(double seconds, double cpuSeconds, double peakMegabytes, String output) {}

    public static final Path ROOT = Path.of(System.getProperty("weir.root", "."));

    /** The example capture, quoted for the shell. */
    public static final String SAMPLE = "'" + ROOT.toAbsolutePath().resolve("examples/sample.pcap") + "'";

    /** This Java and its class path, quoted for the shell. */
    public static final String JAVA = "'" + Path.of(System.getProperty("java.home"), "bin", "java") + "'";

    public static final String CLASS_PATH = "'" + System.getProperty("java.class.path") + "'";

    public final Path folder = Files.createTempDirectory("weir-perf");

    private final List<Process> started = new ArrayList<>();

    public Bench() throws IOException {}

    /** A command that is under way. */
    public final class Running {
        private final String command;
        private final Path times = Files.createTempFile(folder, "times", "");
        private final Path output = Files.createTempFile(folder, "output", "");
        private final Process process;
        private final long start;

        private Running(String command) throws IOException {
            this.command = command;
            start = System.nanoTime();
            process = builder(List.of("/usr/bin/time", "-o", times.toString(), "-f", "%e %U %S %M"), command)
                    .redirectOutput(output.toFile())
                    .start();
            started.add(process);
        }

        public String awaitOutput(String text) throws IOException, InterruptedException {
            awaitOutput(text, ChronoUnit.FOREVER.getDuration());
            return Files.readString(output);
        }

        public void awaitOutput(String text, Duration atMost) throws IOException, InterruptedException {
            long from = System.nanoTime();
            do {
                Thread.sleep(5);
                checkAlive();
            } while (!Files.readString(output).contains(text)
                    && Duration.ofNanos(System.nanoTime() - from).compareTo(atMost) < 0);
        }

        public void checkAlive() throws IOException {
            if (!process.isAlive()) {
                throw new IOException("'" + command + "' ended: " + Files.readString(output));
            }
        }

        public double secondsSoFar() {
            return (double) (System.nanoTime() - start) / 1e9;
        }

        /** Resident memory that no file backs, of a command that began with {@code exec}. */
        public long privateBytes() throws IOException {
            long pid = process.children().findFirst().orElseThrow().pid();
            return 1024 * numberIn(Files.readString(Path.of("/proc/" + pid + "/status")), "RssAnon");
        }

        public double cpuSecondsSoFar() {
            return process.descendants()
                    .mapToDouble(child -> (double) child.info()
                                    .totalCpuDuration()
                                    .orElse(Duration.ZERO)
                                    .toMillis()
                            / 1000)
                    .sum();
        }

        /** Sends SIGTERM to a command that began with {@code exec}, and waits for it. Some then exit with 1. */
        public Run stop() throws IOException, InterruptedException {
            process.children().forEach(ProcessHandle::destroy);
            process.waitFor();
            return result();
        }

        public Run await() throws IOException, InterruptedException {
            if (process.waitFor() != 0) {
                throw new IOException("'" + command + "' failed: " + Files.readString(output));
            }
            return result();
        }

        private Run result() throws IOException {
            double elapsed = secondsSoFar();
            List<String> lines = Files.readAllLines(times);
            double[] fields = Stream.of(lines.get(lines.size() - 1).split(" ", -1))
                    .mapToDouble(Double::parseDouble)
                    .toArray();
            // GNU time's hundredths are too coarse for a start.
            return new Run(
                    fields[0] < 1 ? Math.min(elapsed, fields[0] + 0.01) : fields[0],
                    fields[1] + fields[2],
                    fields[3] * 1024 / 1e6,
                    Files.readString(output));
        }
    }

    /** Starts a shell command in the folder, with {@code weir} on the path. */
    public Running start(String command) throws IOException {
        return new Running(command);
    }

    /** Runs a command, which must succeed. */
    public Run run(String command) throws IOException, InterruptedException {
        return start(command).await();
    }

    /** The number that follows some text in a command's output. */
    public long numberAfter(String label, String command) throws IOException, InterruptedException {
        return numberIn(run(command).output(), label);
    }

    public static long numberIn(String output, String label) throws IOException {
        Matcher number = Pattern.compile(Pattern.quote(label) + "\\D*(\\d+)").matcher(output);
        if (!number.find()) {
            throw new IOException("no " + label + " in: " + output);
        }
        return Long.parseLong(number.group(1));
    }

    private ProcessBuilder builder(List<String> prefix, String command) {
        List<String> words = new ArrayList<>(prefix);
        words.addAll(List.of("sh", "-c", command));
        ProcessBuilder builder =
                new ProcessBuilder(words).directory(folder.toFile()).redirectErrorStream(true);
        builder.environment()
                .merge("PATH", ROOT.toAbsolutePath().toString(), (old, root) -> root + ":" + old + ":/usr/sbin");
        return builder;
    }

    /** The start of a command that runs one of this module's classes. */
    public static String java(Class<?> main) {
        return JAVA + " -cp " + CLASS_PATH + " " + main.getName();
    }

    /** The body of an answer from a server on loopback, whatever its status. */
    public static String get(String url) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(url).toURL().openConnection(Proxy.NO_PROXY);
        try (InputStream body =
                connection.getResponseCode() < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            return body == null ? "" : new String(body.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    @Override
    public void close() throws IOException {
        started.forEach(process -> process.descendants().forEach(ProcessHandle::destroyForcibly));
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
