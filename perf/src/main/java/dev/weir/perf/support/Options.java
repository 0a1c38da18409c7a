package dev.weir.perf.support;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A suite's {@code --name value} pairs. */
public final class Options {
    /** A mistake on the command line, which is told in one line. */
    public static final class Misuse extends RuntimeException {
        public Misuse(String message) {
            super(message);
        }
    }

    private final Map<String, String> values = new HashMap<>();

    public Options(List<String> words, String... known) {
        for (int i = 0; i < words.size(); i += 2) {
            String name = words.get(i);
            if (!List.of(known).contains(name)) {
                throw new Misuse("unknown option " + name + "; this suite takes " + String.join(", ", known));
            }
            if (i + 1 == words.size()) {
                throw new Misuse(name + " needs a value");
            }
            values.put(name, words.get(i + 1));
        }
    }

    /** A positive number, which may end in k or M. */
    public int count(String name, int usual) {
        String text = values.get(name);
        if (text == null) {
            return usual;
        }
        String digits = text.replaceFirst("k$", "000").replaceFirst("M$", "000000");
        if (!digits.matches("[1-9]\\d{0,8}")) {
            throw new Misuse(name + " takes a positive number under a billion, such as 5 or 2M, not '" + text + "'");
        }
        return Integer.parseInt(digits);
    }

    public Optional<Path> file(String name) {
        Optional<Path> file = Optional.ofNullable(values.get(name)).map(Path::of);
        if (file.isPresent() && !Files.isRegularFile(file.get())) {
            throw new Misuse(name + ": " + file.get() + " is not a file");
        }
        return file.map(Path::toAbsolutePath);
    }

    /** Those of the choices that the option lists with commas, or all if it is not given. */
    public List<String> some(String name, String... choices) {
        String text = values.get(name);
        List<String> chosen = List.of(text == null ? choices : text.split(",", -1));
        if (!List.of(choices).containsAll(chosen)) {
            throw new Misuse(name + " takes " + String.join(", ", choices) + ", not '" + text + "'");
        }
        return chosen;
    }
}
