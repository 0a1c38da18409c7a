package dev.weir.internal.lifetimes.probe;

import dev.weir.internal.text.Text;
import dev.weir.internal.text.TextFiles;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where snapshots come from: a file, or what a command prints, with a HOST:PORT on each line. */
public record Targets(
        @Nullable Path file,
        @Nullable String command,
        @Nullable Integer port) {
    static final int MAX_TARGETS = 1_000_000;

    private static final Pattern TARGET =
            Pattern.compile("(\\w[\\w.-]{0,252}|\\[[\\da-f:.]+(?:%\\w+)?])(?::(\\d{1,5}))?");

    public Targets {
        if ((file == null) == (command == null)) {
            throw new IllegalArgumentException("give a TARGETS file or --list-command, which say whom to probe");
        }
        if (file != null && (file.toString().equals("-") || (Files.exists(file) && !Files.isRegularFile(file)))) {
            throw new IllegalArgumentException(file + ": must be a file, as it is read again for each snapshot");
        }
    }

    Set<String> list(Duration patience) throws IOException, InterruptedException {
        if (file != null) {
            return parse(file, file.toString());
        }
        Path output = Files.createTempFile("weir-", ".list");
        Process process = new ProcessBuilder("sh", "-c", command)
                .redirectOutput(output.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            process.getOutputStream().close();
            if (!process.waitFor(patience.toMillis(), TimeUnit.MILLISECONDS)) {
                throw new IOException("--list-command took over " + Text.duration((double) patience.toMillis() / 1000));
            } else if (process.exitValue() != 0) {
                throw new IOException("--list-command failed with status " + process.exitValue());
            }
            return parse(output, "--list-command");
        } finally {
            if (process.isAlive()) {
                process.descendants().forEach(ProcessHandle::destroyForcibly);
                process.destroyForcibly();
            }
            Files.delete(output);
        }
    }

    private Set<String> parse(Path list, String name) throws IOException {
        Set<String> ids = new LinkedHashSet<>();
        TextFiles.forEachLine(TextFiles.open(list), name, (line, number) -> {
            String text = TextFiles.trim(line.split("#", 2)[0]).toLowerCase(Locale.ROOT);
            if (!text.isEmpty()) {
                ids.add(id(text).orElseThrow(() ->
                        new IOException(name + ": line " + number + ": '" + Text.excerpt(text) + "' is not HOST:PORT"
                                + (port == null ? ", and there is no --port" : " or HOST"))));
            }
            if (ids.size() > MAX_TARGETS) {
                throw new IOException(name + ": over the limit of " + Text.count(MAX_TARGETS) + " targets");
            }
        });
        return ids;
    }

    private Optional<String> id(String text) {
        boolean bareIpv6 = !text.startsWith("[") && text.indexOf(':') != text.lastIndexOf(':');
        Matcher target = TARGET.matcher(bareIpv6 ? "[" + text + "]" : text);
        if (!target.matches()) {
            return Optional.empty();
        }
        int own = target.group(2) != null ? Integer.parseInt(target.group(2)) : port != null ? port : 0;
        return own < 1 || own > 65_535 ? Optional.empty() : Optional.of(target.group(1) + ":" + own);
    }

    /** Unresolved if the name is not known. */
    static InetSocketAddress address(String id) {
        int colon = id.lastIndexOf(':');
        return new InetSocketAddress(id.substring(0, colon), Integer.parseInt(id.substring(colon + 1)));
    }
}
