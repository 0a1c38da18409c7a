package dev.weir.compatibility;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a reader of Weir's output can depend on: statuses, JSON fields and their types, CSV columns and their places,
 * and metrics with their labels. It runs the steps of {@code runs.txt}, which explains them, and looks at the output.
 */
final class OutputFacts {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{(\\w+)}");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"");
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Set<String> facts = new TreeSet<>();
    private final List<String> troubles = new ArrayList<>();
    private final Map<String, String> values = new HashMap<>();
    private final Deque<Program> servers = new ArrayDeque<>();
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private String page = "";

    private OutputFacts() {}

    static OutputFacts of(Path runs, Path folder) throws Exception {
        OutputFacts outputs = new OutputFacts();
        outputs.values.put("dir", folder.toAbsolutePath().toString());
        outputs.values.put("samples", runs.toAbsolutePath().getParent().getParent() + "");
        try {
            for (String line : Files.readAllLines(runs)) {
                if (!line.isBlank() && !line.startsWith("#")) {
                    outputs.step(line);
                }
            }
        } finally {
            outputs.stopServers();
        }
        return outputs;
    }

    /** For a server that the caller runs, and then has asked. */
    static OutputFacts ofPage(String url) {
        OutputFacts outputs = new OutputFacts();
        outputs.page = url.replaceFirst("/$", "");
        return outputs;
    }

    Set<String> facts() {
        return facts;
    }

    /** The steps that failed, and so gave no facts. An earlier release fails those that came after it. */
    List<String> troubles() {
        return troubles;
    }

    private void step(String line) throws Exception {
        String[] parts = line.split(" +", 3);
        List<String> words = new ArrayList<>();
        for (String word : parts.length < 3 ? new String[0] : parts[2].split(" +")) {
            words.add(PLACEHOLDER.matcher(word).replaceAll(this::valueOf));
        }
        switch (parts[0]) {
            case "write" -> Files.write(Path.of(values.get("dir"), parts[1]), words);
            case "mkdir" -> Files.createDirectories(Path.of(values.get("dir"), parts[1]));
            case "run" -> run(parts[1], words);
            case "start" -> start(parts[1], words);
            case "await" -> await(line, () -> get(parts[1]).body().contains(words.get(0)));
            case "get" -> ask(parts[1], words.get(0));
            case "stop" -> stopServers();
            default -> throw new IllegalArgumentException("no such step: " + line);
        }
    }

    private String valueOf(MatchResult name) {
        return Matcher.quoteReplacement(values.computeIfAbsent(name.group(1), port -> {
            try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                return "127.0.0.1:" + free.getLocalPort();
            } catch (IOException e) {
                throw new IllegalStateException(e);
            }
        }));
    }

    private void run(String name, List<String> words) throws Exception {
        Program program = new Program(words);
        int status = program.awaitStatus();
        if (status == 2) {
            troubles.add(name + ": " + program.err().strip());
        } else if (!name.equals("-")) {
            facts.add(name + " exits with " + status);
            addText(name, program.out());
        }
    }

    private void start(String ready, List<String> words) throws Exception {
        Program server = new Program(words);
        servers.push(server);
        await(String.join(" ", words), () -> server.err().contains(ready));
        Matcher url = Pattern.compile("the page is at (\\S+)/").matcher(server.err());
        page = url.find() ? url.group(1) : "";
    }

    private void await(String what, Callable<Boolean> condition) throws Exception {
        long start = System.nanoTime();
        Program server = servers.element();
        while (server.hasEnded() || !condition.call()) {
            if (server.hasEnded() || System.nanoTime() - start > TimeUnit.SECONDS.toNanos(Program.PATIENCE_SECONDS)) {
                troubles.add(what + ": " + server.err().strip());
                return;
            }
            Thread.sleep(20);
        }
    }

    private void stopServers() throws Exception {
        while (!servers.isEmpty()) {
            servers.pop().stop();
        }
    }

    private HttpResponse<String> get(String path) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(page + path))
                .timeout(Duration.ofSeconds(Program.PATIENCE_SECONDS))
                .build();
        return client.send(request, HttpResponse.BodyHandlers.ofString());
    }

    void ask(String name, String path) throws IOException, InterruptedException {
        if (!servers.isEmpty() && servers.element().hasEnded()) {
            return;
        }
        HttpResponse<String> reply = get(path);
        if ((reply.statusCode() == 200) == name.endsWith("error")) {
            troubles.add(name + ": " + reply.statusCode() + " " + reply.body());
            return;
        }
        String type = reply.headers().firstValue("Content-Type").orElseThrow().replaceFirst(";.*", "");
        facts.add(name + " answers " + reply.statusCode() + " with " + type);
        if (path.equals("/metrics")) {
            reply.body().lines().forEach(line -> addMetric(name, line));
        } else if (path.startsWith("/api/")) {
            addText(name, reply.body());
        }
    }

    private void addMetric(String name, String line) {
        if (line.startsWith("# TYPE ")) {
            facts.add(name + line.substring("# TYPE".length()));
        } else if (!line.startsWith("#")) {
            List<String> labels =
                    LABEL.matcher(line).results().map(label -> label.group(1)).toList();
            facts.add(name + " " + line.replaceFirst("[{ ].*", "") + " has the labels " + labels);
        }
    }

    private void addText(String name, String text) throws IOException {
        if (text.startsWith("{") || text.startsWith("[")) {
            try (MappingIterator<JsonNode> all = JSON.readerFor(JsonNode.class).readValues(JSON.createParser(text))) {
                all.forEachRemaining(value -> addJson(name + " ", value));
            }
        } else if (!text.isEmpty()) {
            String[] columns = text.lines().findFirst().orElseThrow().split(",", -1);
            for (int i = 0; i < columns.length; i++) {
                facts.add(String.format(Locale.ROOT, "%s column %02d is %s", name, i + 1, columns[i]));
            }
        }
    }

    /** A key that is a number is data, as in a table of ports, and shows as a star. */
    private void addJson(String path, JsonNode value) {
        if (value.isObject()) {
            value.properties()
                    .forEach(field ->
                            addJson(path + "." + field.getKey().replaceFirst("^\\d+$", "*"), field.getValue()));
        } else {
            facts.add(path + " " + value.getNodeType().name().toLowerCase(Locale.ROOT));
            value.forEach(element -> addJson(path + "[]", element));
        }
    }
}
