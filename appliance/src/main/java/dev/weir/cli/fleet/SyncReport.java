package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Failures;
import dev.weir.internal.peer.sync.Change;
import dev.weir.internal.peer.sync.Change.Action;
import dev.weir.internal.peer.sync.SyncResult;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** What a sync prints at its end. */
final class SyncReport {
    private static final int MAX_WARNINGS = 20;

    private final String name;
    private final boolean dryRun;
    private final Console console;
    private final Stopwatch watch = new Stopwatch();

    SyncReport(String name, boolean dryRun, Console console) {
        this.name = name;
        this.dryRun = dryRun;
        this.console = console;
    }

    /** Returns the exit status. */
    int finish(SyncResult result, long received, long sent, boolean json) throws IOException {
        List<Change> changes = result.changes().stream()
                .sorted(Comparator.comparing(Change::name))
                .toList();
        if (json) {
            writeJson(result, changes, received, sent);
        } else {
            writeText(result, changes, received, sent);
        }
        if (!result.skipped().isEmpty()) {
            console.warn("left out, as links or special files: "
                    + shown(result, result.skipped().get(0))
                    + (result.skipped().size() > 1
                            ? " and " + Text.count(result.skipped().size() - 1) + " more"
                            : ""));
        }
        result.problems().entrySet().stream()
                .limit(MAX_WARNINGS)
                .forEach(problem ->
                        console.warn(shown(result, problem.getKey()) + ": " + Failures.cause(problem.getValue())));
        if (result.problems().isEmpty()) {
            return ExitStatus.DONE;
        }
        console.note("the copy " + (dryRun ? "would not be" : "is not") + " complete: "
                + counted(result.problems().size(), "name") + " failed"
                + (result.deletionsWithheld() ? ", so --delete was put off" : ""));
        return ExitStatus.DAMAGED_INPUT;
    }

    private static String shown(SyncResult result, String name) {
        return name.isEmpty() ? String.valueOf(result.target().getFileName()) : name;
    }

    private static String counted(long count, String noun) {
        return Text.count(count) + " " + noun + (count == 1 ? "" : "s");
    }

    private static String word(Action action) {
        return action.name().toLowerCase(Locale.ROOT);
    }

    private static String pastWord(Action action) {
        return word(action).replaceFirst("e?$", "ed");
    }

    private static long files(List<Change> changes, Action action) {
        return changes.stream()
                .filter(change -> change.action() == action && !change.folder())
                .count();
    }

    private void writeText(SyncResult result, List<Change> changes, long received, long sent) {
        PrintWriter out = console.outWriter();
        List<String> counts = new ArrayList<>();
        for (Action action : Action.values()) {
            if (files(changes, action) > 0) {
                counts.add(
                        Text.count(files(changes, action)) + (dryRun ? " to " + word(action) : " " + pastWord(action)));
            }
        }
        if (counts.isEmpty()) {
            counts.add(changes.isEmpty() ? "nothing changed" : "only folders changed");
        }
        if (dryRun) {
            for (Change change : changes) {
                String shown = change.folder() && change.name().isEmpty() ? "." : shown(result, change.name());
                out.println(String.format(Locale.ROOT, "%-7s", word(change.action()))
                        + Text.printable(shown)
                        + (change.folder() ? "/" : " (" + Text.bytes((double) change.bytes()) + ")"));
            }
        }
        out.println(Text.printable(result.target().toString()) + ": " + counted(result.files(), "file") + ", "
                + Text.bytes((double) result.bytes()) + "; " + String.join(", ", counts)
                + (result.extra() > 0 ? "; " + Text.count(result.extra()) + " only here, which --delete removes" : ""));
        out.println("Received " + Text.bytes((double) received) + " and sent " + Text.bytes((double) sent) + " in "
                + Text.duration(watch.seconds()) + (dryRun ? ". This was a dry run." : ""));
        out.flush();
    }

    private void writeJson(SyncResult result, List<Change> changes, long received, long sent) throws IOException {
        Json.writeObject(console.out(), json -> {
            json.writeStringField("name", name);
            json.writeStringField("dest", result.target().toString());
            json.writeBooleanField("dry_run", dryRun);
            json.writeBooleanField("complete", result.problems().isEmpty() && (!dryRun || changes.isEmpty()));
            json.writeNumberField("files", result.files());
            json.writeNumberField("bytes", result.bytes());
            for (Action action : Action.values()) {
                json.writeNumberField("files_" + pastWord(action), files(changes, action));
            }
            json.writeNumberField("files_extra", result.extra());
            json.writeNumberField("bytes_received", received);
            json.writeNumberField("bytes_sent", sent);
            Json.number(json, "seconds", watch.seconds());
            Json.objects(json, "changes", changes, change -> {
                json.writeStringField("action", word(change.action()));
                json.writeStringField(
                        "name", change.folder() && change.name().isEmpty() ? "." : shown(result, change.name()));
                json.writeStringField("type", change.folder() ? "folder" : "file");
                json.writeNumberField("bytes", change.bytes());
            });
            Json.strings(json, "skipped", result.skipped());
            Json.objects(json, "problems", result.problems().entrySet(), problem -> {
                json.writeStringField("name", shown(result, problem.getKey()));
                json.writeStringField("why", Failures.cause(problem.getValue()));
            });
        });
    }
}
