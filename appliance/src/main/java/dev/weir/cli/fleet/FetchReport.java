package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.internal.peer.transfer.Outcome;
import dev.weir.internal.peer.transfer.PeerReport;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;

/** What a fetch prints, while it runs and at its end. */
final class FetchReport {
    private static final int BAR = 24;

    private final String name;
    private final Path target;
    private final Console console;
    private final Stopwatch watch = new Stopwatch();

    FetchReport(String name, Path target, Console console) {
        this.name = name;
        this.target = target;
        this.console = console;
    }

    private static String bytes(double symbols) {
        return Text.bytes(symbols * Outcome.SYMBOL_SIZE);
    }

    void showProgress(Outcome now) {
        if (now.state() == Outcome.State.PATCHING) {
            console.progress("updating the local copy: " + Text.bytes((double) now.reusedBytes()) + " is the same, "
                    + Text.count(now.pages()) + " pages have come");
            return;
        }
        if (now.state() != Outcome.State.PARTIAL) {
            boolean hashing = now.peers().stream().anyMatch(peer -> peer.why().contains("hashing"));
            console.progress(hashing ? "a peer is hashing the file" : "asking the peers");
            return;
        }
        double share = 1 - (double) now.missing() / (double) Math.max(1, now.inputs());
        double rate =
                (double) Math.max(0, now.inputs() - now.missing() - now.stored() - now.patched()) / watch.seconds();
        long peers =
                now.peers().stream().filter(peer -> peer.status() == Status.OK).count();
        int filled = (int) (share * BAR);
        console.progress("[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] " + (int) (100 * share) + "% of "
                + Text.bytes((double) now.bytes()) + ", " + bytes(rate) + "/s, " + peers
                + (peers == 1 ? " peer" : " peers")
                + (rate > 0 ? ", " + Text.duration(Math.ceil((double) now.missing() / rate)) + " left" : ""));
    }

    /** Returns the exit status. */
    int finish(Outcome outcome, long bytesReceived, boolean json) throws IOException {
        if (json) {
            writeJson(outcome, bytesReceived);
        } else if (outcome.state() == Outcome.State.COMPLETE) {
            writeText(outcome, bytesReceived);
        }
        String kept = ". What has come is kept in " + target + ".weir-part";
        return switch (outcome.state()) {
            case COMPLETE -> {
                if (outcome.effect() == Outcome.Effect.REPLACED) {
                    console.note("replaced " + target + ", which was different");
                }
                yield ExitStatus.DONE;
            }
            case IN_THE_WAY -> console.fail(target + ": differs from the peers' file, and --no-replace keeps it");
            case NOT_BEGUN -> {
                boolean absent = outcome.peers().stream().allMatch(peer -> peer.status() == Status.NOT_FOUND);
                boolean down = outcome.peers().stream().anyMatch(PeerReport::isDown)
                        && outcome.peers().stream().anyMatch(peer -> peer.status() == Status.NOT_FOUND);
                String doubt = down ? ": it may be on a node that is down" : "";
                console.note(
                        absent ? name + ": not found on any peer" : "cannot fetch " + name + doubt + troubles(outcome));
                yield absent ? ExitStatus.NO : ExitStatus.FAILURE;
            }
            case VERSION_GONE ->
                console.fail(name + ": the peers that answer hold another version than was begun" + troubles(outcome)
                        + kept + "; delete that to take theirs");
            case PARTIAL, PATCHING -> console.fail(name + ": " + shortage(outcome) + troubles(outcome) + kept);
        };
    }

    private static String shortage(Outcome outcome) {
        if (!outcome.suspects().isEmpty()) {
            return "one of " + String.join(", ", outcome.suspects())
                    + " sent wrong symbols, and without any of them there are too few to tell which";
        }
        return "the peers hold too little: at least " + bytes((double) outcome.missing()) + " ("
                + Text.percent((double) outcome.missing() / (double) outcome.inputs()) + ") is missing";
    }

    private static String troubles(Outcome outcome) {
        return outcome.peers().stream()
                .filter(peer -> !peer.why().isEmpty())
                .map(peer -> "; " + peer.address() + ": " + peer.why())
                .collect(Collectors.joining());
    }

    private static String word(Status status) {
        return status.name().toLowerCase(Locale.ROOT);
    }

    private void writeText(Outcome outcome, long bytesReceived) {
        String head = Text.printable(target + ": ") + Text.bytes((double) outcome.bytes());
        if (outcome.effect() == Outcome.Effect.UNCHANGED) {
            console.outWriter().println(head + ", already the same");
            return;
        }
        boolean patched = outcome.patched() > 0;
        String title = head + " in " + Text.duration(watch.seconds())
                + (outcome.stored() > 0 ? ", with " + bytes((double) outcome.stored()) + " from before" : "")
                + (patched
                        ? ", " + Text.bytes((double) outcome.reusedBytes()) + " from the copy that it replaced, "
                                + Text.bytes((double) bytesReceived) + " received"
                        : ", overhead " + Text.percent(outcome.overhead()));
        int columns = patched ? 5 : 4;
        Table table = new Table(
                title, 2, Arrays.copyOf(new String[] {"Peer", "Status", "Symbols", "Useful", "Pages"}, columns));
        for (PeerReport peer : outcome.peers()) {
            String[] cells = {
                peer.address().toString(),
                word(peer.status()).replace('_', ' '),
                Text.count(peer.received()),
                Text.count(peer.useful()),
                Text.count(peer.pages())
            };
            table.add(Arrays.copyOf(cells, columns));
        }
        console.outWriter().println(table.text().strip());
    }

    private void writeJson(Outcome outcome, long bytesReceived) throws IOException {
        Json.writeObject(console.out(), json -> {
            json.writeStringField("name", name);
            json.writeStringField("file", target.toString());
            json.writeBooleanField("complete", outcome.state() == Outcome.State.COMPLETE);
            json.writeBooleanField("replaced", outcome.effect() == Outcome.Effect.REPLACED);
            json.writeBooleanField("unchanged", outcome.effect() == Outcome.Effect.UNCHANGED);
            json.writeNumberField("bytes", outcome.bytes());
            json.writeNumberField("bytes_received", bytesReceived);
            json.writeNumberField("bytes_reused", outcome.reusedBytes());
            json.writeNumberField("pages_received", outcome.pages());
            json.writeNumberField("missing_bytes", Math.min(outcome.bytes(), outcome.missing() * Outcome.SYMBOL_SIZE));
            Json.number(json, "seconds", watch.seconds());
            json.writeNumberField("input_symbols", outcome.inputs());
            json.writeNumberField("symbols_stored", outcome.stored());
            json.writeNumberField("symbols_received", outcome.received());
            Json.number(json, "overhead", outcome.overhead());
            Json.objects(json, "peers", outcome.peers(), peer -> {
                json.writeStringField("peer", peer.address().toString());
                json.writeStringField("status", word(peer.status()));
                json.writeNumberField("symbols_received", peer.received());
                json.writeNumberField("symbols_useful", peer.useful());
                json.writeNumberField("pages_received", peer.pages());
            });
        });
    }
}
