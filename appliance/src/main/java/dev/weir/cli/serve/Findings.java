package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Failures;
import dev.weir.internal.log.Log;
import dev.weir.internal.text.Records;
import dev.weir.internal.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What {@code weir serve --check} has found, and how that is printed. */
final class Findings {
    enum Result {
        OK,
        WARNING,
        PROBLEM
    }

    record Finding(String subject, Result result, String message) {}

    private record Report(boolean ok, List<Finding> checks) {}

    /** Fails as a start would, or says what is in order. What it writes to the console becomes a warning. */
    interface Step {
        String run(Console console) throws IOException;
    }

    private static final Map<Class<?>, String> ADVICE = Map.of(
            NoSuchFileException.class, "; correct the path, or put the file there",
            AccessDeniedException.class, "; give the service's user access to it, or check as that user");

    private static final List<String> SETTINGS = List.of("settings", "kafka", "addresses");

    /** A start must open its input early, but people read by topic. Any other subject is listed first. */
    private static final String TOPICS =
            "settings kafka addresses java folder space capture receive replay token certificate page key members node";

    private final List<Finding> all = new ArrayList<>();

    /** A step that gives no text shows only if something is wrong. */
    void check(String subject, Step step) {
        ByteArrayOutputStream notes = new ByteArrayOutputStream();
        PrintStream err = new PrintStream(notes, true, StandardCharsets.UTF_8);
        try {
            String text = step.run(new Console(OutputStream.nullOutputStream(), err, false, false));
            if (!text.isEmpty()) {
                add(subject, Result.OK, text);
            }
        } catch (IOException | RuntimeException e) {
            problem(subject, e);
        }
        for (String note : notes.toString(StandardCharsets.UTF_8).lines().toList()) {
            add(subject, Result.WARNING, note.replaceFirst("^weir: (warning: )?", ""));
        }
    }

    void problem(String subject, Exception e) {
        Log.trace(e);
        add(subject, Result.PROBLEM, Failures.describe(e) + ADVICE.getOrDefault(e.getClass(), ""));
    }

    /** Several steps may need the same bad file, which is one problem. */
    private void add(String subject, Result result, String message) {
        if (result == Result.OK || all.stream().noneMatch(earlier -> earlier.message.equals(message))) {
            all.add(new Finding(subject, result, message));
        }
    }

    boolean areSettingsSound() {
        return all.stream()
                .noneMatch(finding -> finding.result == Result.PROBLEM && SETTINGS.contains(finding.subject));
    }

    long problems() {
        return all.stream().filter(finding -> finding.result == Result.PROBLEM).count();
    }

    void print(Console console, boolean json) throws IOException {
        PrintWriter out = console.outWriter();
        long problems = problems();
        List<String> topics = List.of(TOPICS.split(" ", -1));
        all.sort(Comparator.comparingInt(finding -> topics.indexOf(finding.subject)));
        if (json) {
            out.println(new String(Records.toJson(new Report(problems == 0, all)), StandardCharsets.UTF_8));
            return;
        }
        for (Finding finding : all) {
            String result = finding.result.name().toLowerCase(Locale.ROOT);
            out.printf("%-8s %-12s %s%n", result, finding.subject, Text.printable(finding.message));
        }
        out.println(problems == 0 ? "No problems." : problems + (problems == 1 ? " problem." : " problems."));
    }
}
